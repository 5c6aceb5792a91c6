package io.streu.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class StreamCommandsTest extends FamilyContract {
    private static final StreamEntry<String> ONE = new StreamEntry<>(new StreamId(1, 0), Map.of("n", "1"));
    private static final StreamEntry<String> TWO = new StreamEntry<>(new StreamId(2, 0), Map.of("n", "2", "m", "x"));
    private static final StreamEntry<String> THREE = new StreamEntry<>(new StreamId(3, 0), Map.of("n", "3"));
    private static final GroupConsumer ADA = new GroupConsumer("g", "ada");
    private static final GroupConsumer BOB = new GroupConsumer("g", "bob");

    private StreamCommands<String, String> streams;
    private ConsumerGroupCommands<String, String> groups;

    @BeforeEach
    void fill() {
        streams = keyspace.streams();
        groups = keyspace.consumerGroups();
        for (StreamEntry<String> entry : List.of(ONE, TWO, THREE)) {
            assertThat(streams.add("s", entry.fields(), StreamAddOptions.DEFAULT.withId(entry.id())))
                    .contains(entry.id());
        }
        groups.create("s", "g", StreamId.MIN);
    }

    @Test
    void idsAreUnsigned() {
        StreamId last = StreamId.parse("5-18446744073709551615");
        assertThat(last)
                .isGreaterThan(StreamId.parse("5"))
                .isLessThan(StreamId.MAX)
                .hasToString("5-18446744073709551615");
        assertThat(last.next()).isEqualTo(new StreamId(6, 0));
        assertThat(last.next().previous()).isEqualTo(last);
    }

    @Test
    void addsAndTrims() {
        assertThat(streams.add("none", ONE.fields(), StreamAddOptions.DEFAULT.ifExists()))
                .isEmpty();
        assertThat(streams.add(
                        "s",
                        ONE.fields(),
                        StreamAddOptions.DEFAULT.withMillis(3).withTrim(StreamTrim.maxLength(3))))
                .contains(new StreamId(3, 1));
        assertThat(streams.add("s", ONE.fields())).isGreaterThan(THREE.id()).isEqualTo(streams.lastId("s"));
        assertThat(streams.trim("s", StreamTrim.maxLength(100).approximately())).isZero();
        assertThat(streams.trim("s", StreamTrim.minId(ONE.id()).approximately(10)))
                .isZero();
        assertThat(streams.trim("s", StreamTrim.minId(THREE.id()))).isEqualTo(1);
        assertThat(streams.remove("s", List.of(ONE.id(), THREE.id()))).isEqualTo(1);
        assertThat(streams.length("s")).isEqualTo(2);
        assertThat(streams.lastId("none")).isEqualTo(StreamId.MIN);
    }

    @Test
    void reads() {
        assertThat(streams.range("s", ONE.id().next(), StreamId.MAX, 9)).containsExactly(TWO, THREE);
        assertThat(streams.reverseRange("s", StreamId.MIN, StreamId.MAX, 2)).containsExactly(THREE, TWO);
        assertThat(streams.read("s", ONE.id(), 1)).containsExactly(TWO);
        assertThat(streams.read("s", THREE.id(), 1)).isEmpty();
        assertThat(streams.readAll(Map.of("s", TWO.id(), "none", StreamId.MIN), 9))
                .containsExactly(new Keyed<>("s", List.of(THREE)));
    }

    @Test
    void blockingReads() {
        assertThat(streams.read("s", TWO.id(), 9, MINUTE)).containsExactly(THREE);
        assertThat(streams.read("s", THREE.id(), 9, MOMENT)).isEmpty();
        assertThat(streams.readAll(Map.of("s", TWO.id()), 9, MINUTE)).containsExactly(new Keyed<>("s", List.of(THREE)));
        assertThat(groups.read("s", ADA, 2, MINUTE)).containsExactly(ONE, TWO);
        assertThat(groups.readAll(List.of("s"), ADA, 2, MINUTE)).containsExactly(new Keyed<>("s", List.of(THREE)));
        assertThat(groups.read("s", ADA, 2, MOMENT)).isEmpty();
    }

    @Test
    void describesAStream() {
        streams.setLastId("s", new StreamId(8, 0));
        assertThat(streams.info("s").lastGeneratedId()).isEqualTo(new StreamId(8, 0));
        streams.setLastId("s", new StreamId(9, 0), 7, new StreamId(0, 5));
        assertThat(streams.info("s"))
                .isEqualTo(new StreamInfo<>(
                        3, new StreamId(9, 0), new StreamId(0, 5), 7, 1, Optional.of(ONE), Optional.of(THREE)));
        groups.create("empty", "g");
        assertThat(streams.info("empty").firstEntry()).isEmpty();
    }

    @Test
    void managesGroups() {
        assertThat(groups.createConsumer("s", ADA)).isTrue();
        assertThat(groups.createConsumer("s", ADA)).isFalse();
        groups.setLastDeliveredId("s", "g", TWO.id());
        assertThat(groups.read("s", ADA, 9)).containsExactly(THREE);
        groups.setLastDeliveredId("s", "g", ONE.id(), 1);
        assertThat(groups.groups("s"))
                .containsExactly(new GroupInfo("g", 1, 1, ONE.id(), Optional.of(1L), Optional.of(2L)));
        assertThat(groups.consumers("s", "g")).singleElement().satisfies(ada -> {
            assertThat(ada.name()).isEqualTo("ada");
            assertThat(ada.pending()).isEqualTo(1);
            assertThat(ada.idle()).isLessThan(MINUTE);
        });
        assertThat(groups.removeConsumer("s", ADA)).isEqualTo(1);
        assertThatThrownBy(() -> groups.create("s", "g")).hasMessageStartingWith("BUSYGROUP");
        assertThat(groups.destroy("s", "g")).isTrue();
        groups.create("s", "g");
        assertThat(groups.read("s", ADA, 9)).isEmpty();
    }

    @Test
    void entriesArePendingUntilAcknowledged() {
        assertThat(groups.pendingSummary("s", "g"))
                .isEqualTo(new PendingSummary(0, Optional.empty(), Optional.empty(), Map.of()));
        assertThat(groups.readAll(List.of("s"), ADA, 2)).containsExactly(new Keyed<>("s", List.of(ONE, TWO)));
        assertThat(groups.read("s", new GroupConsumer("g", "careless", false), 9))
                .containsExactly(THREE);
        assertThat(groups.pendingSummary("s", "g"))
                .isEqualTo(new PendingSummary(2, Optional.of(ONE.id()), Optional.of(TWO.id()), Map.of("ada", 2L)));
        assertThat(groups.pending(
                        "s",
                        "g",
                        PendingQuery.first(9).between(TWO.id(), StreamId.MAX).ownedBy("ada")))
                .map(PendingEntry::id)
                .containsExactly(TWO.id());
        streams.remove("s", List.of(ONE.id()));
        assertThat(groups.readPending("s", ADA, StreamId.MIN, 9))
                .containsExactly(new StreamEntry<>(ONE.id(), Map.of()), TWO);
        assertThat(groups.acknowledge("s", "g", List.of(ONE.id(), TWO.id(), THREE.id())))
                .isEqualTo(2);
        assertThat(groups.readPending("s", ADA, StreamId.MIN, 9)).isEmpty();
    }

    @Test
    void claims() {
        groups.read("s", ADA, 2);
        ClaimOptions any = ClaimOptions.idleFor(Duration.ZERO);
        assertThat(groups.claim("s", BOB, List.of(ONE.id()), ClaimOptions.idleFor(MINUTE)))
                .isEmpty();
        assertThat(groups.claim(
                        "s",
                        BOB,
                        List.of(ONE.id()),
                        any.withIdle(Duration.ofHours(1)).withDeliveries(7)))
                .containsExactly(ONE);
        assertThat(groups.pending("s", "g", PendingQuery.first(9).idleFor(MINUTE)))
                .singleElement()
                .satisfies(entry -> {
                    assertThat(entry).isEqualTo(new PendingEntry(ONE.id(), "bob", entry.idle(), 7));
                    assertThat(entry.idle()).isGreaterThan(MINUTE);
                });
        assertThat(groups.claimIds(
                        "s",
                        BOB,
                        List.of(THREE.id()),
                        any.forced().withLastId(THREE.id()).withDeliveryTime(Instant.ofEpochSecond(1))))
                .containsExactly(THREE.id());
        assertThat(groups.read("s", ADA, 9)).isEmpty();

        assertThat(groups.autoClaim("s", ADA, MINUTE, StreamId.MIN, 1))
                .isEqualTo(new ClaimPage<>(TWO.id(), List.of(ONE), List.of()));
        streams.remove("s", List.of(TWO.id()));
        ClaimPage<StreamId> rest = groups.autoClaimIds("s", ADA, Duration.ZERO, TWO.id(), 9);
        assertThat(rest).isEqualTo(new ClaimPage<>(StreamId.MIN, List.of(THREE.id()), List.of(TWO.id())));
        assertThat(rest.isLast()).isTrue();
    }
}
