package io.streu.client;

import java.util.List;
import java.util.function.Function;

/**
 * One step of a search for idle pending entries.
 *
 * @param next where the next step begins
 * @param deleted the pending entries that were no longer in the stream, and are now no longer pending
 * @param <T> the type of what was claimed: entries, or their ids
 */
public record ClaimPage<T>(StreamId next, List<T> claimed, List<StreamId> deleted) {
    public boolean isLast() {
        return next.equals(StreamId.MIN);
    }

    static <T> ClaimPage<T> of(Reply reply, Function<Reply, List<T>> decoder) {
        return new ClaimPage<>(StreamId.of(reply.at(0)), decoder.apply(reply.at(1)), StreamId.listOf(reply.at(2)));
    }
}
