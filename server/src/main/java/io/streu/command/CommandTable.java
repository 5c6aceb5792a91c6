package io.streu.command;

import io.streu.command.stats.CommandStatistics;
import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Commands by name, found straight from the request's bytes in any letter case. */
public final class CommandTable {
    private static final long EACH_BYTE = 0x0101_0101_0101_0101L;

    private final List<Named> entries = new ArrayList<>();
    private int numbered;
    private @Nullable Named[] slots = new Named[1];

    void add(String word, Command command) {
        try (Buffer bytes = Buffer.of(word.getBytes(StandardCharsets.US_ASCII))) {
            entries.add(new Named(word, word.length(), toLowerCase(bytes.view().ends()), command));
        }
        slots = new Named[Integer.highestOneBit(8 * entries.size())];
        for (Named entry : entries) {
            int slot = home(entry.ends());
            while (slots[slot & (slots.length - 1)] != null) {
                slot++;
            }
            slots[slot & (slots.length - 1)] = entry;
        }
    }

    public @Nullable Command find(Bytes word) {
        long ends = toLowerCase(word.ends());
        Named entry;
        for (int slot = home(ends); (entry = slots[slot & (slots.length - 1)]) != null; slot++) {
            if (entry.ends() == ends
                    && entry.length() == word.length()
                    && (word.length() <= Long.BYTES || word.is(entry.word()))) {
                return entry.command();
            }
        }
        return null;
    }

    int nextNumber() {
        return Objects.checkIndex(numbered++, CommandStatistics.MAX_COMMANDS);
    }

    public boolean isEmpty() {
        return entries.isEmpty();
    }

    /** All commands, in the order of declaration. */
    public List<Command> all() {
        return entries.stream().map(Named::command).toList();
    }

    /** Each command, followed by its subcommands. */
    public List<Command> withSubcommands() {
        return all().stream()
                .flatMap(command -> Stream.concat(Stream.of(command), command.subcommands.all().stream()))
                .toList();
    }

    private static int home(long ends) {
        return (int) ((ends * 0x9e37_79b9_7f4a_7c15L) >>> 48);
    }

    /**
     * Lowers the case of eight bytes at once. Adding a constant carries into the high bit of each byte that has reached
     * a bound.
     */
    private static long toLowerCase(long bytes) {
        long ascii = bytes & (0x7f * EACH_BYTE);
        long capitals = (ascii + (0x80 - 'A') * EACH_BYTE) & ~(ascii + (0x7f - 'Z') * EACH_BYTE) & ~bytes;
        return bytes | ((capitals & (EACH_BYTE << 7)) >>> 2);
    }

    private record Named(String word, int length, long ends, Command command) {}
}
