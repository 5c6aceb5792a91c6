package io.streu.type.tape;

import io.streu.command.CommandGroup;
import io.streu.command.Flag;
import io.streu.node.Registry;
import io.streu.store.Entry;
import java.util.stream.IntStream;

/** The commands of the toy type. */
public final class TapeCommands {
    private TapeCommands() {}

    public static Registry addTo(Registry registry) {
        return registry.with(TapeType.INSTANCE).with("tape", "", TapeCommands::declare);
    }

    private static void declare(CommandGroup group) {
        group.add("tapeadd", 3, Flag.WRITE, Flag.DENYOOM, Flag.FAST)
                .takes("key count")
                .key(1, "RW insert")
                .does("Appends a number, and returns the length.", call -> {
                    long number = call.integer(2);
                    Entry entry = call.write(1, TapeType.INSTANCE);
                    TapeType.append(entry, number);
                    call.reply.integer(TapeType.size(entry));
                });
        group.add("taperun", 2, Flag.READONLY)
                .takes("key")
                .key(1, "RO access")
                .does("Returns the length if the tape counts 0, 1, 2 and so on, and otherwise -1.", call -> {
                    Entry entry = call.read(1, TapeType.INSTANCE);
                    int size = TapeType.size(entry);
                    call.reply.integer(
                            IntStream.range(0, size).allMatch(index -> TapeType.get(entry, index) == index)
                                    ? size
                                    : -1);
                });
    }
}
