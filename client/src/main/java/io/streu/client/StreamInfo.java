package io.streu.client;

import java.util.Optional;
import java.util.function.Function;

/**
 * Describes a stream.
 *
 * @param lastGeneratedId the highest id that it has had
 * @param maxDeletedId the highest id that was deleted, or {@link StreamId#MIN}
 * @param entriesAdded how many entries it has ever had
 * @param groups how many consumer groups it has
 * @param <V> the type of the fields' values
 */
public record StreamInfo<V>(
        long length,
        StreamId lastGeneratedId,
        StreamId maxDeletedId,
        long entriesAdded,
        long groups,
        Optional<StreamEntry<V>> firstEntry,
        Optional<StreamEntry<V>> lastEntry) {
    static <V> StreamInfo<V> of(Reply reply, Codec<V> values) {
        Function<String, Reply> field = Replies.fields(reply);
        return new StreamInfo<>(
                field.apply("length").integer(),
                StreamId.of(field.apply("last-generated-id")),
                StreamId.of(field.apply("max-deleted-entry-id")),
                field.apply("entries-added").integer(),
                field.apply("groups").integer(),
                Replies.optional(field.apply("first-entry"), entry -> StreamEntry.of(entry, values)),
                Replies.optional(field.apply("last-entry"), entry -> StreamEntry.of(entry, values)));
    }
}
