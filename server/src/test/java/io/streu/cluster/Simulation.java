package io.streu.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.placement.Placement;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** One seeded schedule of faults and changes, on a log that is atomic but late, and a network that is neither. */
final class Simulation implements AutoCloseable {
    private static final long TIMEOUT = SimulatedNode.TIMING.timeoutNanos();
    private static final long STEP = TIMEOUT / 40;
    private static final int STORMY_STEPS = 400;
    private static final int MAX_CALM_STEPS = 2000;

    /** A mistake in the code around the agent, to show that the checks can fail. */
    enum Fault {
        NONE,
        OUTLIVES_ITS_LEASE,
        HAS_A_WILD_CLOCK,
        SERVES_WHILE_PAUSED,
        KEEPS_THE_CLEAN_MARK,
        ACKNOWLEDGES_EARLY,
        FORGETS_DOUBTS
    }

    private record Event(long at, long number, Runnable action) {}

    final SplittableRandom random;
    final Fault fault;
    final SimulatedClients clients = new SimulatedClients(this);
    long now;

    private final List<SimulatedNode> nodes = new ArrayList<>();
    private final List<Ledger> log = new ArrayList<>(List.of(Ledger.EMPTY));
    private final Queue<Event> events =
            new PriorityQueue<>(Comparator.comparingLong(Event::at).thenComparingLong(Event::number));
    private final Map<String, Long> linksCutUntil = new HashMap<>();
    private final Placement placement;
    private double loss;
    private long eventCount;
    private long logDownUntil;
    private SimulatedNode leader;

    Simulation(long seed, Fault fault) {
        this.random = new SplittableRandom(seed);
        this.fault = fault;
        this.placement = random.nextBoolean()
                ? Placement.BOUNDED
                : Placement.values()[random.nextInt(Placement.values().length)];
    }

    void run() throws IOException {
        found();
        storm();
        recover();
    }

    /** Returns the map some time after one node has stopped hearing anything. */
    ClusterMap deafen() throws IOException {
        found();
        recover();
        nodes.get(1).isDeaf = true;
        for (int step = 0; step < 100; step++) {
            step(true);
        }
        return log.getLast().map();
    }

    private void found() throws IOException {
        leader = newNode("");
        Hello hello = leader.start(placement, true);
        for (int keyspace = 1; keyspace < SimulatedClients.KEYSPACES; keyspace++) {
            leader.store
                    .keyspaces()
                    .alter(leader.store.keyspaces().numbered(keyspace), List.of("REPLICAS", "" + keyspace));
        }
        commit(Founding.firstUpdate(leader.id, hello, leader.store, SimulatedNode.TIMING));
        for (int i = random.nextInt(1, 4); i > 0; i--) {
            newNode("").start(null, false);
        }
    }

    private void storm() throws IOException {
        loss = random.nextInt(4) * 0.03;
        for (int step = 0, calm = random.nextInt(8, 50); step < STORMY_STEPS; step++) {
            if (random.nextInt(calm) == 0 && step > 20) {
                disturb(nodes.get(random.nextInt(nodes.size())));
            }
            step(true);
        }
    }

    void propose(SimulatedNode from, Ledger.Update update) {
        if (from.isConnected() && now >= logDownUntil && random.nextDouble() >= loss) {
            later(() -> commit(update));
        }
    }

    void send(SimulatedNode from, String to, Message sent) {
        Message message = fault == Fault.FORGETS_DOUBTS && sent instanceof Message.Receipt receipt
                ? new Message.Receipt(
                        receipt.target(),
                        receipt.sourceLife(),
                        receipt.feed(),
                        receipt.number(),
                        receipt.refusal(),
                        receipt.busy(),
                        List.of())
                : sent;
        SimulatedNode target = nodes.get(Integer.parseInt(to));
        boolean isCut = !from.isConnected() || now < linksCutUntil.getOrDefault(from.id + ">" + to, 0L);
        for (int copies = isCut || random.nextDouble() < loss ? 0 : random.nextDouble() < loss ? 2 : 1;
                copies > 0;
                copies--) {
            later(() -> deliver(from, target, message));
        }
    }

    @Override
    public void close() {
        nodes.stream().filter(SimulatedNode::isAlive).forEach(SimulatedNode::crash);
    }

    private void deliver(SimulatedNode from, SimulatedNode target, Message message) {
        if (target.isConnected() && !target.isDeaf) {
            target.agent.receive(message).ifPresent(answer -> send(target, from.id, answer));
        } else if (target.isAlive() && now < target.frozenUntil) {
            events.add(new Event(target.frozenUntil, eventCount++, () -> deliver(from, target, message)));
        }
    }

    private void step(boolean hasClients) throws IOException {
        for (long end = now + STEP; now < end; ) {
            Event next = events.peek();
            now = next == null || next.at() > end ? end : Math.max(now, next.at());
            if (next != null && next.at() <= end) {
                events.remove().action().run();
            }
        }
        requireOneOwner();
        if ((!leader.isConnected() || leader.isDeaf) && random.nextInt(6) == 0) {
            leader = nodes.get(random.nextInt(nodes.size()));
        }
        for (SimulatedNode node : nodes) {
            for (int i = 0; i < 3 && hasClients && node.isRunning(); i++) {
                clients.request(node);
            }
            if (node.isConnected() && !node.isDeaf && random.nextDouble() >= 3 * loss) {
                node.believedLeader = leader.id;
                catchUp(node);
            }
            if (node.isRunning()) {
                node.agent.tick();
                if (node.isStopping && (node.agent.mayStop() || random.nextInt(80) == 0)) {
                    node.stopCleanly();
                }
            }
            requireOneOwner();
        }
    }

    /** Now and then it skips ahead, as when Raft installs a snapshot. */
    private void catchUp(SimulatedNode node) {
        while (node.applied < log.size() - 1) {
            node.applied = random.nextInt(8) == 0 ? log.size() - 1 : node.applied + 1;
            node.agent.apply(log.get(node.applied));
        }
    }

    private void commit(Ledger.Update update) {
        Ledger last = log.getLast();
        Ledger next = last.after(update);
        if (next.sequence() > last.sequence()) {
            log.add(next);
            clients.follow(last.map(), next.map());
        }
    }

    private void disturb(SimulatedNode node) throws IOException {
        long until = now + random.nextLong(TIMEOUT / 4, 2 * TIMEOUT);
        SimulatedNode other = nodes.get(random.nextInt(nodes.size()));
        if (!node.isAlive()) {
            node.start(null, false);
            return;
        }
        switch (random.nextInt(14)) {
            case 0, 1 -> node.crash();
            case 2, 3 -> {
                node.isStopping = true;
                node.agent.setStopping(random.nextBoolean());
            }
            case 4 -> node.frozenUntil = until;
            case 5 -> node.cutOffUntil = until;
            case 6 -> linksCutUntil.put(node.id + ">" + other.id, until);
            case 7 -> logDownUntil = until;
            case 8 -> leader = other;
            case 9 -> order(node, Order.of(Order.Kind.WEIGHT, other.id, "" + random.nextInt(4)));
            case 10 -> order(node, Order.of(Order.Kind.DRAIN, other.id));
            case 11 ->
                order(node, Order.of(Order.Kind.ALTER, "" + random.nextInt(1, 3), "REPLICAS", "" + random.nextInt(3)));
            case 12 -> node.isDeaf = true;
            default -> newNode(random.nextBoolean() ? "" : other.id).start(null, false);
        }
    }

    /** Once the faults end, every partition must be served, in its place, and the same on all its replicas. */
    private void recover() throws IOException {
        loss = 0;
        nodes.forEach(node -> node.isDeaf = false);
        int step = 0;
        for (int settledSteps = 0; settledSteps < 12; step++) {
            for (SimulatedNode node : nodes) {
                if (!node.isAlive()) {
                    node.start(null, false);
                }
            }
            step(false);
            settledSteps = isSettled() ? settledSteps + 1 : 0;
            assertThat(step).as(() -> "steps to settle " + log.getLast()).isLessThan(MAX_CALM_STEPS);
        }
        ClusterMap map = log.getLast().map();
        for (int index = 0; index < SimulatedNode.PARTITIONS; index++) {
            for (Partition.Replica replica : map.partitions().get(index).replicas()) {
                for (int keyspace : replica.keyspaces()) {
                    assertThat(clients.contents(
                                    nodeOf(map.member(replica.node()).orElseThrow()), index, keyspace))
                            .as("replicas that differ")
                            .isEqualTo(clients.contents(nodeOf(map.ownerOf(index)), index, keyspace));
                }
            }
        }
        IntStream.range(0, 100).forEach(i -> map.members().forEach(member -> clients.request(nodeOf(member))));
    }

    private boolean isSettled() {
        ClusterMap map = log.getLast().map();
        return now > logDownUntil
                && !map.isRebalancing()
                && map.transfers().isEmpty()
                && linksCutUntil.values().stream().allMatch(until -> until < now)
                && map.members().stream()
                        .allMatch(member -> nodeOf(member).isConnected()
                                && !nodeOf(member).isStopping
                                && member.state() == Member.State.UP
                                && nodeOf(member).agent.routes().isLeased())
                && IntStream.range(0, SimulatedNode.PARTITIONS)
                        .allMatch(index -> clients.serves(nodeOf(map.ownerOf(index)), index));
    }

    private void requireOneOwner() {
        for (int index = 0; index < SimulatedNode.PARTITIONS; index++) {
            int owners = 0;
            for (SimulatedNode node : nodes) {
                owners += node.isAlive() && clients.serves(node, index) ? 1 : 0;
            }
            if (owners > 1) {
                throw new AssertionError("two owners of partition " + index + " in " + log.getLast());
            }
        }
    }

    private SimulatedNode newNode(String replaces) {
        double drift = fault == Fault.HAS_A_WILD_CLOCK ? 0.4 : 0.045;
        Double weight = placement.isWeighted() && random.nextBoolean() ? 2.0 : null;
        nodes.add(new SimulatedNode(this, "" + nodes.size(), 1 + random.nextDouble(-drift, drift), weight, replaces));
        return nodes.getLast();
    }

    private SimulatedNode nodeOf(Member member) {
        return nodes.get(Integer.parseInt(member.id()));
    }

    /** Most things take a fraction of a step, and a few take longer than a lease. */
    private void later(Runnable action) {
        events.add(new Event(
                now + random.nextLong(random.nextDouble() < loss / 2 ? 2 * TIMEOUT : STEP), eventCount++, action));
    }

    private static void order(SimulatedNode node, Order order) {
        var unused = node.agent.order(order);
    }
}
