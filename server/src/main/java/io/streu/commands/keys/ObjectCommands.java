package io.streu.commands.keys;

import static io.streu.command.Command.VARIES;
import static io.streu.command.Flag.READONLY;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.store.Entry;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** OBJECT, which shows how a key is stored and used. None of its subcommands counts as a use. */
final class ObjectCommands {
    /** Redis's counter has eight bits, and the one here has ten. */
    private static final int MAX_FREQUENCY = 255;

    private static final String POLICY_NOTE = " Please note that when switching between policies at runtime"
            + " LRU and LFU data will take some time to adjust.";

    private ObjectCommands() {}

    static void declare(CommandGroup group) {
        Command object = group.addContainer("object", -2, "Shows how a key is stored and used.");
        inspector(object, "encoding")
                .does(
                        "Returns how a key's value is held: int, embstr, raw, listpack, quicklist, intset, hashtable,"
                                + " skiplist or stream.",
                        call -> describe(call, Entry::encoding));
        inspector(object, "refcount")
                .does("Returns 1 for a key that exists, since no value is shared.", call -> describe(call, entry -> 1));
        inspector(object, "freq")
                .does(
                        "Returns a key's logarithmic count of uses, under an LFU policy.",
                        call -> describe(call, ObjectCommands::frequency));
        inspector(object, "idletime")
                .does(
                        "Returns a lower bound on the seconds since a key was used, under any policy but LFU.",
                        call -> describe(call, ObjectCommands::idleSeconds));
    }

    private static Command inspector(Command object, String name) {
        return object.subcommand(name, 3, READONLY).takes("key").key(2, "RO").tips(VARIES);
    }

    private static void describe(Call call, Function<Entry, Object> property) {
        Entry entry = call.find(2);
        entry.countLookUp(); // Redis counts a miss here, but sends no keymiss event.
        call.reply.value(entry.exists() ? property.apply(entry) : null);
    }

    private static int frequency(Entry entry) {
        CommandException.require(
                entry.keyspace().policy().isByFrequency(),
                "An LFU maxmemory policy is not selected, access frequency not tracked." + POLICY_NOTE);
        return Math.min(MAX_FREQUENCY, entry.frequency());
    }

    private static long idleSeconds(Entry entry) {
        CommandException.require(
                !entry.keyspace().policy().isByFrequency(),
                "An LFU maxmemory policy is selected, idle time not tracked." + POLICY_NOTE);
        return TimeUnit.MILLISECONDS.toSeconds(entry.idleMillis());
    }
}
