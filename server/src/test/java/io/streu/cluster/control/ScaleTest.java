package io.streu.cluster.control;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import io.streu.cluster.map.Address;
import io.streu.cluster.map.AdminRules;
import io.streu.cluster.map.ClusterMap;
import io.streu.cluster.map.ClusterMapBuilder;
import io.streu.cluster.map.ClusterNode;
import io.streu.cluster.map.Hello;
import io.streu.cluster.map.InitialMap;
import io.streu.cluster.map.SlotRouter;
import io.streu.cluster.map.Timing;
import io.streu.hash.Wyhash;
import io.streu.node.Registry;
import io.streu.placement.Mix;
import io.streu.store.Definition;
import io.streu.store.Store;
import io.streu.store.eviction.Evictors;
import java.time.InstantSource;
import java.util.HexFormat;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Grows a map to a hundred nodes with the coordinator's own rules. The figures in the operator's guide come from its output. */
class ScaleTest {
    @Test
    void sharesStayWithinAPartitionAndTheMapStaysSmall() {
        Hello hello = new Hello(
                new Address("10.0.0.100", "", false, 6379, "10.0.0.100:16379", 6379, 0, false),
                true,
                null,
                "",
                false,
                null,
                16,
                Map.of());
        try (Store store = new Store(
                Registry.standard().types(),
                Evictors::of,
                1,
                new SlotRouter(1024),
                Wyhash.draw(new Random(1)),
                InstantSource.system(),
                Definition.STANDARD,
                16,
                new Random(1))) {
            ClusterMap map =
                    InitialMap.firstUpdate(id(0), hello, store, new Timing(1)).map();
            for (int nodes = 2; nodes <= 100; nodes++) {
                ClusterMapBuilder draft = new ClusterMapBuilder(map, Set.of());
                AdminRules.admit(draft, id(nodes), 1, hello);
                draft.voters =
                        draft.members.stream().limit(5).map(ClusterNode::id).toList();
                draft.aim();
                long moves = draft.toMap(1).partitionsToMove();
                for (int round = 0; draft.toMap(1).isRebalancing(); round++) {
                    assertThat(round).isLessThan(1024);
                    new Scheduler(draft, member -> true).run();
                    List.copyOf(draft.transfers).forEach(draft::complete);
                }
                ClusterMap next = draft.toMap(nodes);
                LongSummaryStatistics shares =
                        next.members().stream().mapToLong(next::partitionsOf).summaryStatistics();
                long ranges = 1
                        + IntStream.range(1, 1024)
                                .filter(index -> next.partitions().get(index).owner()
                                        != next.partitions().get(index - 1).owner())
                                .count();
                int bytes = new Gson().toJson(next).length();
                assertThat(shares.getMax() - shares.getMin()).isLessThanOrEqualTo(1);
                assertThat(moves).isEqualTo(1024 / nodes);
                assertThat(bytes).isLessThan(100_000);
                if (List.of(3, 10, 30, 100).contains(nodes)) {
                    System.out.printf(
                            "%d nodes: %d to %d partitions, peak %.3f, %d moved, %d ranges, %d bytes%n",
                            nodes,
                            shares.getMin(),
                            shares.getMax(),
                            shares.getMax() / shares.getAverage(),
                            moves,
                            ranges,
                            bytes);
                }
                map = next;
            }
        }
    }

    private static String id(int node) {
        return HexFormat.of().toHexDigits(Mix.of(node)).repeat(3).substring(8);
    }
}
