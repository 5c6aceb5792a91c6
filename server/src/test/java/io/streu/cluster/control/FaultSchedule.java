package io.streu.cluster.control;

import static io.streu.cluster.control.Simulation.STEP;
import static io.streu.cluster.control.Simulation.STEPS_PER_TIMEOUT;
import static io.streu.cluster.control.Simulation.TIMEOUT;

import io.streu.cluster.map.AdminRequest;
import io.streu.cluster.map.ClusterNode;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;

/** The two ways in which a {@link Simulation} is disturbed: within what the manual promises to survive, and without any limit. */
final class FaultSchedule {
    private static final int STORMY_STEPS = 8 * STEPS_PER_TIMEOUT;

    /** What can happen to one node. */
    enum Fault {
        KILL,
        LOSE_FOLDER,
        STOP,
        FREEZE,
        SUSPEND,
        STEP_CLOCK,
        SLOW_COMMAND,
        CUT_OUTGOING,
        CUT_INCOMING,
        CUT_ONE_LINK,
        ISOLATE;

        /** A node that suffers no other fault than these must stay a member in good standing. */
        boolean isHarmless() {
            return this == SLOW_COMMAND || this == STEP_CLOCK;
        }
    }

    private final Simulation simulation;
    private final SimulatedNetwork network;
    private final SplittableRandom random;

    FaultSchedule(Simulation simulation) {
        this.simulation = simulation;
        this.network = simulation.network;
        this.random = simulation.random;
    }

    /** Rounds of faults at two nodes that overlap with each other and with a change of the members. REPLICAS 2 must lose nothing. */
    void runWithinThePromise() {
        simulation.settle();
        for (int round = 0; round < 2; round++) {
            Set<String> suspects = new HashSet<>();
            simulation.invariants.suspects = suspects;
            List<SimulatedNode> candidates = new ArrayList<>(simulation.running());
            // Two folders may go only if a majority of the voters remains, even after a drain.
            int folders = candidates.size() > 5 ? 2 : 1;
            for (int count = simulation.bug == Simulation.Bug.EXCEEDS_THE_PROMISE ? 3 : 2; count > 0; count--) {
                SimulatedNode leader = simulation.raft.leader;
                SimulatedNode victim =
                        candidates.contains(leader) && random.nextInt(3) == 0 ? leader : simulation.pick(candidates);
                candidates.remove(victim);
                Fault drawn = simulation.pick(List.of(Fault.values()));
                Fault fault = drawn == Fault.LOSE_FOLDER && folders-- <= 0 ? Fault.KILL : drawn;
                if (!fault.isHarmless()) {
                    suspects.add(victim.id);
                }
                network.at(network.now + random.nextLong(TIMEOUT / 4, 3 * TIMEOUT / 2), () -> inflict(fault, victim));
            }
            network.at(network.now + random.nextLong(3 * TIMEOUT / 2), () -> changeMembers(4));
            for (int step = 0; step < 3 * STEPS_PER_TIMEOUT; step++) {
                simulation.step(true);
            }
            simulation.settle();
        }
    }

    /** Any number of faults at once, from before the cluster has formed. Data may be lost, but never silently or without need. */
    void runWithoutLimits() {
        network.loss = random.nextInt(4) * 0.03;
        // In some runs so many folders go that the majority goes with them.
        boolean losesFolders = random.nextInt(8) == 0;
        for (int step = 0, calm = random.nextInt(4, 40); step < STORMY_STEPS; step++) {
            List<SimulatedNode> running = simulation.running();
            if (random.nextInt(calm) == 0 && step > 20 && !running.isEmpty()) {
                SimulatedNode node = simulation.pick(running);
                switch (random.nextInt(10)) {
                    case 0 -> simulation.raft.stalledUntil = soon();
                    case 1 -> simulation.raft.elect(node);
                    case 2, 3 -> changeMembers(2);
                    case 4 ->
                        order(AdminRequest.of(
                                AdminRequest.Kind.ALTER,
                                "" + random.nextInt(1, 3),
                                "REPLICAS",
                                "" + random.nextInt(3)));
                    default ->
                        inflict(
                                losesFolders && random.nextBoolean()
                                        ? Fault.LOSE_FOLDER
                                        : simulation.pick(List.of(Fault.values())),
                                node);
                }
            }
            simulation.step(true);
        }
        simulation.settle();
    }

    void inflict(Fault fault, SimulatedNode node) {
        if (!node.isRunning()) {
            return;
        }
        long until = soon();
        switch (fault) {
            case KILL -> {
                node.crash();
                network.at(until - TIMEOUT / 4, () -> restart(node));
            }
            case LOSE_FOLDER -> loseFolder(node, until);
            case STOP -> {
                node.isStopping = true;
                node.agent.setStopping(true);
                network.at(until, () -> restart(node));
            }
            case FREEZE -> node.freeze(until);
            case SUSPEND -> node.suspend(until);
            case STEP_CLOCK -> node.stepWallClock(random.nextLong(-60_000, 60_000));
            case SLOW_COMMAND -> node.runSlowCommand(until + TIMEOUT);
            case CUT_OUTGOING -> network.cut(node, null, until);
            case CUT_INCOMING -> network.cut(null, node, until);
            case CUT_ONE_LINK -> network.cut(node, simulation.pick(simulation.running()), until);
            case ISOLATE -> {
                network.cut(node, null, until);
                network.cut(null, node, until);
            }
        }
    }

    /** A new node takes the old one's address, as a pod does, or is left for the operator to start. Some member always keeps its folder. */
    private void loseFolder(SimulatedNode node, long until) {
        boolean hasSurvivor = simulation.map().members().stream()
                .filter(ClusterNode::isStaying)
                .map(member -> simulation.nodeOf(member.id()))
                .anyMatch(other -> other != node && other.isAlive() && other.agent.hasLease());
        if (hasSurvivor) {
            node.crashForGood();
            if (random.nextBoolean()) {
                network.at(until - TIMEOUT / 4 + STEP, () -> simulation.join(node.address, ""));
            }
        }
    }

    /** A member is drained only if there are at least so many. */
    private void changeMembers(int leastToDrain) {
        List<ClusterNode> members = simulation.map().members().stream()
                .filter(member -> !member.leaving())
                .toList();
        String subject = simulation.pick(members).id();
        boolean hasRoom = simulation.nodes.stream().filter(node -> !node.isGone).count() < Simulation.MAX_NODES;
        int choice = random.nextInt(5);
        if (choice < 2 && members.size() >= leastToDrain) {
            order(AdminRequest.of(AdminRequest.Kind.DRAIN, subject));
        } else if (choice < 4 && hasRoom) {
            simulation.join(null, choice == 2 ? subject : "");
        } else {
            order(AdminRequest.of(AdminRequest.Kind.WEIGHT, subject, "" + random.nextInt(leastToDrain > 2 ? 1 : 0, 4)));
        }
    }

    private void order(AdminRequest order) {
        List<SimulatedNode> running = simulation.running();
        if (!running.isEmpty()) {
            var unused = simulation.pick(running).agent.order(order);
        }
    }

    /** Some faults end before the time-out, and some after it. */
    private long soon() {
        return network.now + random.nextLong(TIMEOUT / 4, 2 * TIMEOUT);
    }

    private static void restart(SimulatedNode node) {
        if (!node.isAlive() && !node.isGone) {
            node.start(null);
        }
    }
}
