package io.streu.client;

import java.util.Optional;
import java.util.function.Function;

/**
 * Describes a consumer group.
 *
 * @param pending how many entries are delivered and not acknowledged
 * @param entriesRead how many entries it has read, if the server can tell
 * @param lag how many entries it has yet to read, if the server can tell
 */
public record GroupInfo(
        String name,
        long consumers,
        long pending,
        StreamId lastDeliveredId,
        Optional<Long> entriesRead,
        Optional<Long> lag) {
    static GroupInfo of(Reply reply) {
        Function<String, Reply> field = Replies.fields(reply);
        return new GroupInfo(
                field.apply("name").text(),
                field.apply("consumers").integer(),
                field.apply("pending").integer(),
                StreamId.of(field.apply("last-delivered-id")),
                Replies.optionalLong(field.apply("entries-read")),
                Replies.optionalLong(field.apply("lag")));
    }
}
