package io.streu.client;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/** Sums up the entries that a group has delivered and that are not acknowledged. */
public record PendingSummary(
        long count, Optional<StreamId> minId, Optional<StreamId> maxId, Map<String, Long> countByConsumer) {
    static PendingSummary of(Reply reply) {
        Map<String, Long> counts = new LinkedHashMap<>();
        Replies.pairs(reply.at(3), (name, count) -> Map.entry(name.text(), Long.valueOf(count.text())))
                .forEach(consumer -> counts.put(consumer.getKey(), consumer.getValue()));
        return new PendingSummary(
                reply.at(0).integer(),
                Replies.optional(reply.at(1), StreamId::of),
                Replies.optional(reply.at(2), StreamId::of),
                Collections.unmodifiableMap(counts));
    }
}
