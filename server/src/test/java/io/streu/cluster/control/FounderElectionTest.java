package io.streu.cluster.control;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** New nodes start, crash and ask each other one at a time, in seeded orders, so every view is partial and out of date. */
class FounderElectionTest {
    private static final int SEEDS = 5000;

    @Test
    void exactlyOneNodeFounds() {
        assertThat(IntStream.range(0, SEEDS).filter(seed -> new Race(seed, true).founders() != 1))
                .isEmpty();
    }

    /** This is why the manual asks for more than half. */
    @Test
    void nodesThatExpectTooFewAndMissTheOthersCanFoundTwice() {
        assertThat(IntStream.range(0, SEEDS).map(seed -> new Race(seed, false).founders()))
                .contains(2);
    }

    @Test
    void anAddressThatMayBeAClustersKeepsNewNodesFromFounding() {
        Map<String, String> others = Map.of("b", "a", "c", "a");
        assertThat(new FounderElection(others, 2, 0).mayFound("a", "a", 3)).isTrue();
        assertThat(new FounderElection(others, 3, 0).mayFound("a", "a", 3)).isFalse();
        assertThat(new FounderElection(others, 0, 1).mayFound("a", "a", 3)).isFalse();
    }

    private static final class Node {
        final String id;
        String pledge = FounderElection.NONE;
        boolean isUp;
        boolean hasCluster;
        Map<String, String> seen = new HashMap<>();
        int asked;

        Node(String id) {
            this.id = id;
        }
    }

    private static final class Race {
        private final SplittableRandom random;
        private final List<Node> nodes = new ArrayList<>();
        private final int expected;
        private int founders;

        Race(int seed, boolean expectsMajority) {
            random = new SplittableRandom(seed);
            int size = random.nextInt(expectsMajority ? 1 : 4, 8);
            random.ints(size).forEach(id -> nodes.add(new Node(Integer.toHexString(id))));
            expected = expectsMajority ? random.nextInt(size / 2 + 1, size + 1) : size / 2;
        }

        int founders() {
            int stormySteps = random.nextInt(1500);
            for (int step = 0; step < stormySteps + 2000; step++) {
                boolean isStormy = step < stormySteps;
                Node node = nodes.get(random.nextInt(nodes.size()));
                if (isStormy ? random.nextInt(25) == 0 : !node.isUp) {
                    node.isUp = !node.isUp;
                    beginSurvey(node);
                } else if (node.isUp && !node.hasCluster) {
                    ask(node, isStormy);
                }
            }
            assertThat(nodes).allMatch(node -> node.hasCluster);
            return founders;
        }

        /** A name may lack any address, and the node that asks cannot tell. */
        private void ask(Node node, boolean isStormy) {
            if (node.asked < nodes.size()) {
                Node other = nodes.get(node.asked++);
                if (other != node && other.isUp && !(isStormy && random.nextInt(3) == 0)) {
                    node.hasCluster = other.hasCluster;
                    node.seen.put(other.id, other.pledge);
                }
                return;
            }
            FounderElection pledges = new FounderElection(node.seen, 0, 0);
            node.pledge = pledges.next(node.id, node.pledge, expected);
            node.hasCluster = pledges.mayFound(node.id, node.pledge, expected);
            founders += node.hasCluster ? 1 : 0;
            beginSurvey(node);
        }

        private static void beginSurvey(Node node) {
            node.seen = new HashMap<>();
            node.asked = 0;
        }
    }
}
