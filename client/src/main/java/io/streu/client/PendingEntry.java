package io.streu.client;

import java.time.Duration;

/**
 * An entry that a consumer has got and not acknowledged.
 *
 * @param idle the time since it was last delivered
 * @param deliveries how often it has been delivered
 */
public record PendingEntry(StreamId id, String consumer, Duration idle, long deliveries) {
    static PendingEntry of(Reply reply) {
        return new PendingEntry(
                StreamId.of(reply.at(0)),
                reply.at(1).text(),
                Duration.ofMillis(reply.at(2).integer()),
                reply.at(3).integer());
    }
}
