package io.streu.client;

import static io.streu.client.ScoreEnd.MAX;
import static io.streu.client.ScoreEnd.MIN;
import static java.lang.Double.NEGATIVE_INFINITY;
import static java.lang.Double.POSITIVE_INFINITY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class SortedSetCommandsTest extends FamilyContract {
    private static final Scored<String> A = new Scored<>("a", 1);
    private static final Scored<String> B = new Scored<>("b", 2);
    private static final Scored<String> C = new Scored<>("c", 3.5);
    private static final Scored<String> D = new Scored<>("d", POSITIVE_INFINITY);

    private SortedSetCommands<String, String> sets;

    @BeforeEach
    void fill() {
        sets = keyspace.sortedSets();
        assertThat(sets.addAll("z", Map.of("a", 1.0, "b", 2.0, "c", 3.5, "d", POSITIVE_INFINITY)))
                .isEqualTo(4);
    }

    @Test
    void scores() {
        assertThat(sets.add("z", "e", NEGATIVE_INFINITY)).isTrue();
        assertThat(sets.add("z", "a", 9, AddOption.IF_ABSENT)).isFalse();
        assertThat(sets.add("z", "x", 9, AddOption.IF_PRESENT)).isFalse();
        assertThat(sets.addAll("z", Map.of("b", 1e21, "c", 0.0), AddOption.IF_GREATER, AddOption.COUNT_CHANGED))
                .isEqualTo(1);
        assertThat(sets.addAll("z", Map.of())).isZero();
        assertThat(sets.increment("z", "a", 0.5)).isEqualTo(1.5);
        assertThat(sets.incrementIf("z", "a", 1, AddOption.IF_LESS)).isEmpty();
        assertThat(sets.incrementIf("z", "a", -1, AddOption.IF_LESS)).contains(0.5);
        assertThat(sets.score("z", "e")).contains(NEGATIVE_INFINITY);
        assertThat(sets.scores("z", List.of("b", "x"))).containsExactly(Optional.of(1e21), Optional.empty());
        assertThat(sets.rank("z", "a", MIN)).contains(1L);
        assertThat(sets.rank("z", "a", MAX)).contains(3L);
        assertThat(sets.rank("z", "x", MAX)).isEmpty();
        assertThat(sets.remove("z", List.of("a", "x"))).isEqualTo(1);
        assertThat(sets.size("z")).isEqualTo(4);
    }

    @Test
    void rangesOfRanksAndScores() {
        assertThat(sets.rangeWithScores("z", SortedRange.all())).containsExactly(A, B, C, D);
        assertThat(sets.range("z", SortedRange.byRank(0, 1).reversed())).containsExactly("d", "c");
        SortedRange finite = SortedRange.byScore(1, POSITIVE_INFINITY).excludingMax();
        assertThat(sets.range("z", finite.excludingMin())).containsExactly("b", "c");
        assertThat(sets.rangeWithScores("z", finite.reversed().limit(1, 5))).containsExactly(B, A);
        assertThat(sets.count("z", finite)).isEqualTo(3);
        assertThat(sets.storeRange("copy", "z", finite.limit(0, 2))).isEqualTo(2);
        assertThat(sets.removeRange("copy", SortedRange.byRank(0, 0))).isEqualTo(1);
        assertThat(sets.range("copy", SortedRange.all())).containsExactly("b");
        assertThatThrownBy(() -> sets.removeRange("z", finite.limit(0, 1)))
                .isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> sets.count("z", SortedRange.all())).isInstanceOf(IllegalArgumentException.class);
        assertThat(sets.removeRange("z", finite)).isEqualTo(3);
    }

    @Test
    void rangesOfMembers() {
        sets.addAll("w", Map.of("ant", 0.0, "bee", 0.0, "cat", 0.0));
        assertThat(sets.range("w", SortedRange.byLex("ant", null).excludingMin()))
                .containsExactly("bee", "cat");
        assertThat(sets.range("w", SortedRange.byLex(Codec.TEXT, null, "bee").reversed()))
                .containsExactly("bee", "ant");
        assertThat(sets.count("w", SortedRange.byLex(null, null))).isEqualTo(3);
        assertThat(sets.removeRange("w", SortedRange.byLex("b", "cat").excludingMax()))
                .isEqualTo(1);
    }

    @Test
    void combinations() {
        sets.addAll("y", Map.of("a", 10.0, "e", 5.0));
        List<String> both = List.of("y", "z");
        assertThat(sets.combine(SetCombination.union(both))).containsExactly("b", "c", "e", "a", "d");
        assertThat(sets.combineWithScores(SetCombination.intersection(both)
                        .withWeights(1, 20)
                        .withAggregate(SetCombination.Aggregate.MAX)))
                .containsExactly(new Scored<>("a", 20));
        assertThat(sets.storeCombination("only", SetCombination.difference(both)))
                .isEqualTo(1);
        assertThat(sets.score("only", "e")).contains(5.0);
        assertThat(sets.intersectionSize(both, 0)).isEqualTo(1);
        assertThat(sets.intersectionSize(List.of("z"), 2)).isEqualTo(2);
    }

    @Test
    void pops() {
        assertThat(sets.pop("z", MAX)).contains(D);
        assertThat(sets.pop("z", MIN, 2)).containsExactly(A, B);
        assertThat(sets.popAny(List.of("none", "z"), MIN, 2)).contains(new Keyed<>("z", List.of(C)));
        assertThat(sets.pop("z", MAX)).isEmpty();
        assertThat(sets.popAny(List.of("z"), MIN, 2)).isEmpty();
    }

    @Test
    void blockingPops() {
        assertThat(sets.pop("z", MAX, MINUTE)).contains(D);
        assertThat(sets.popAny(List.of("none", "z"), MIN, MINUTE)).contains(new Keyed<>("z", A));
        assertThat(sets.popAny(List.of("z"), MAX, 5, MINUTE)).contains(new Keyed<>("z", List.of(C, B)));
        assertThat(sets.pop("z", MAX, MOMENT)).isEmpty();
        assertThat(sets.popAny(List.of("z"), MAX, 5, MOMENT)).isEmpty();
    }

    @Test
    void samplesAndScans() {
        assertThat(sets.random("z").orElseThrow()).isIn("a", "b", "c", "d");
        assertThat(sets.random("none")).isEmpty();
        assertThat(sets.random("z", -9)).hasSize(9);
        assertThat(sets.randomWithScores("z", 9)).containsExactlyInAnyOrder(A, B, C, D);
        ScanPage<Scored<String>> page = sets.scan("z", ScanPage.START, "[ad]", 100);
        assertThat(page.items()).containsExactlyInAnyOrder(A, D);
        assertThat(page.isLast()).isTrue();
        sets.addAll("many", IntStream.range(0, 2000).boxed().collect(Collectors.toMap(i -> "m" + i, Double::valueOf)));
        assertThat(sets.scan("many", "m1*").distinct().count()).isEqualTo(1111);
    }
}
