package io.streu.client;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Says how an entry is added to a stream.
 *
 * @param id the id as {@code XADD} takes it, in which {@code *} stands for what the server chooses
 * @param trim how the stream is trimmed afterwards, or null if it is not
 * @param createsStream whether a missing stream is made
 */
public record StreamAddOptions(String id, @Nullable StreamTrim trim, boolean createsStream) {
    /** The server chooses the id, makes a missing stream, and removes nothing. */
    public static final StreamAddOptions DEFAULT = new StreamAddOptions("*", null, true);

    /** The id must be above all that the stream has had. */
    public StreamAddOptions withId(StreamId chosen) {
        return new StreamAddOptions(chosen.toString(), trim, createsStream);
    }

    /** Sets the first half of the id, and lets the server choose the sequence. */
    public StreamAddOptions withMillis(long millis) {
        return new StreamAddOptions(Long.toUnsignedString(millis) + "-*", trim, createsStream);
    }

    public StreamAddOptions withTrim(StreamTrim chosen) {
        return new StreamAddOptions(id, chosen, createsStream);
    }

    /** Adds nothing if the stream is missing. */
    public StreamAddOptions ifExists() {
        return new StreamAddOptions(id, trim, false);
    }

    <K, V> Command<K, V> addTo(Command<K, V> command) {
        return command.wordsIf(!createsStream, "NOMKSTREAM")
                .options(trim == null ? List.of() : trim.words())
                .word(id);
    }
}
