package io.streu.client;

import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;

/**
 * Describes a consumer in a group.
 *
 * @param pending how many entries it has got and not acknowledged
 * @param idle the time since it last tried to read or claim
 * @param inactive the time since it last got an entry, if it has got one and the server tells
 */
public record ConsumerInfo(String name, long pending, Duration idle, Optional<Duration> inactive) {
    static ConsumerInfo of(Reply reply) {
        Function<String, Reply> field = Replies.fields(reply);
        return new ConsumerInfo(
                field.apply("name").text(),
                field.apply("pending").integer(),
                Duration.ofMillis(field.apply("idle").integer()),
                Replies.nonNegative(field.apply("inactive")).map(Duration::ofMillis));
    }
}
