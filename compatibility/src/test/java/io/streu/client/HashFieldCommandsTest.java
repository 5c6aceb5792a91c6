package io.streu.client;

import static io.streu.client.ExpiryChange.CHANGED;
import static io.streu.client.ExpiryChange.DELETED;
import static io.streu.client.ExpiryChange.MISSING;
import static io.streu.client.ExpiryChange.UNCHANGED;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class HashFieldCommandsTest extends FamilyContract {
    private static final Instant LATER = Instant.parse("2100-01-01T00:00:00.123Z");
    private static final List<String> A = List.of("a");
    private static final List<String> ALL = List.of("a", "b", "none");

    private HashFieldCommands<String, String> fields;

    @BeforeEach
    void fill() {
        fields = keyspace.hashFields();
        keyspace.putFields("h", Map.of("a", "1", "b", "2"));
    }

    @Test
    void expiry() {
        assertThat(fields.expire("h", A, MINUTE)).containsExactly(CHANGED);
        assertThat(fields.timeToLive("h", ALL)).map(Optional::isPresent).containsExactly(true, false, false);
        assertThat(fields.timeToLive("h", A).get(0).orElseThrow()).isBetween(Duration.ofSeconds(1), MINUTE);
        assertThat(fields.expireAt("h", ALL, LATER, ExpiryCondition.IF_LATER))
                .containsExactly(CHANGED, UNCHANGED, MISSING);
        assertThat(fields.expiryTime("h", ALL)).containsExactly(Optional.of(LATER), Optional.empty(), Optional.empty());
        assertThat(fields.persist("h", ALL)).containsExactly(CHANGED, UNCHANGED, MISSING);
        assertThat(fields.expire("h", A, MINUTE, ExpiryCondition.IF_ANY)).containsExactly(UNCHANGED);
        assertThat(fields.expire("h", A, MINUTE, ExpiryCondition.IF_NONE)).containsExactly(CHANGED);
        assertThat(fields.expireAt("h", A, LATER, ExpiryCondition.IF_EARLIER)).containsExactly(UNCHANGED);
        assertThat(fields.expireAt("h", A, Instant.ofEpochSecond(1))).containsExactly(DELETED);
        assertThat(fields.persist("none", A)).containsExactly(MISSING);
        assertThat(fields.persist("h", List.of())).isEmpty();
    }

    @Test
    void gets() {
        assertThat(fields.getAndExpire("h", A, Expiration.at(LATER))).containsExactly(Optional.of("1"));
        assertThat(fields.getAndExpire("h", A, Expiration.KEEP)).containsExactly(Optional.of("1"));
        assertThat(fields.expiryTime("h", A)).containsExactly(Optional.of(LATER));
        assertThat(fields.getAndExpire("h", A, Expiration.NEVER)).containsExactly(Optional.of("1"));
        assertThat(fields.expiryTime("h", A)).containsExactly(Optional.empty());
        assertThat(fields.getAndRemove("h", ALL)).containsExactly(Optional.of("1"), Optional.of("2"), Optional.empty());
        assertThat(keyspace.contains("h")).isFalse();
    }

    @Test
    void puts() {
        fields.put("h", Map.of("a", "3"), Expiration.at(LATER));
        assertThat(fields.putIfAllAbsent("h", Map.of("a", "x", "c", "x"), Expiration.NEVER))
                .isFalse();
        assertThat(fields.putIfAllPresent("h", Map.of("a", "x", "c", "x"), Expiration.NEVER))
                .isFalse();
        assertThat(fields.putIfAllAbsent("h", Map.of("c", "4"), Expiration.after(MINUTE)))
                .isTrue();
        assertThat(fields.putIfAllPresent("h", Map.of("a", "5"), Expiration.KEEP))
                .isTrue();
        assertThat(fields.expiryTime("h", A)).containsExactly(Optional.of(LATER));
        assertThat(keyspace.getFields("h")).isEqualTo(Map.of("a", "5", "b", "2", "c", "4"));
    }
}
