package io.streu.cluster.control;

import io.streu.cluster.map.Ledger;
import io.streu.cluster.map.RaftGroup;
import io.streu.cluster.map.Voters;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;

/**
 * What Raft promises for one generation's log, without its protocol. An entry commits if its proposer is connected to a majority, only
 * voters get the log, elections and changes of the voters take time, and a deposed leader learns that late.
 */
final class SimulatedRaft {
    final List<Ledger> log = new ArrayList<>(List.of(Ledger.EMPTY));
    final Ledger.Generation generation;
    RaftGroup group;
    SimulatedNode leader;

    /** Until this time nothing commits, as when the disks stall. */
    long stalledUntil;

    private final Simulation simulation;
    private Voters.Step pending;

    SimulatedRaft(Simulation simulation, SimulatedNode founder, Ledger.Update first) {
        this.simulation = simulation;
        this.generation = first.generation();
        this.leader = founder;
        this.group = new RaftGroup(List.of(founder.id), List.of(), List.of());
        log.add(Ledger.EMPTY.after(first));
    }

    Ledger ledger() {
        return log.getLast();
    }

    void propose(SimulatedNode from, Ledger.Update update) {
        if (canCommit(from) && !simulation.network.loses()) {
            simulation.network.later(() -> commit(update));
        }
    }

    /** Whether so many voters are gone for good that nothing can ever commit again. */
    boolean hasLostItsMajority() {
        return !hasMajority(node -> !node.isGone);
    }

    void step() {
        if (!canCommit(leader)) {
            pending = null;
            if (simulation.random.nextInt(3) == 0) {
                elect(simulation.nodeOf(simulation.pick(group.voters())));
            }
        } else if (simulation.random.nextBoolean()) {
            reconfigure();
        }
    }

    void elect(SimulatedNode candidate) {
        if (group.voters().contains(candidate.id) && canCommit(candidate)) {
            leader = candidate;
            pending = null;
        }
    }

    /** Tells a node who leads, and gives it the log. Now and then it skips ahead, as when Raft installs a snapshot. */
    void serve(SimulatedNode node) {
        if (!group.countsOn(node.id)) {
            // Only voters time out, so Ratis may name an old leader for ever on any other node.
            node.believedLeader = node.id.equals(node.believedLeader) ? null : node.believedLeader;
        } else if (!simulation.network.connects(leader, node) || !canCommit(leader)) {
            node.believedLeader = simulation.random.nextInt(6) == 0 ? null : node.believedLeader;
        } else if (!simulation.network.loses()) {
            node.believedLeader = leader.id;
            node.believedGroup = group;
            while (node.applied < log.size() - 1) {
                node.applied = simulation.random.nextInt(8) == 0 ? log.size() - 1 : node.applied + 1;
                node.agent.apply(log.get(node.applied));
            }
        }
    }

    /** A change is asked for, begins once the new voters have caught up, and ends once both majorities have it. */
    private void reconfigure() {
        Voters.Step step = pending;
        pending = null;
        if (!group.isStable()) {
            group = new RaftGroup(group.voters(), List.of(), List.of());
        } else if (step instanceof Voters.TransferLeadership transfer) {
            elect(simulation.nodeOf(transfer.successor()));
        } else if (step instanceof Voters.Reconfigure next) {
            if (next.voters().stream()
                    .allMatch(id -> group.voters().contains(id) || reaches(leader, simulation.nodeOf(id)))) {
                group = new RaftGroup(next.voters(), List.of(), group.voters());
            }
        } else if (leader.agent.leads()) {
            pending = leader.agent.nextStepOf(group);
        }
        leader.believedGroup = group;
    }

    private void commit(Ledger.Update update) {
        Ledger last = ledger();
        Ledger next = last.after(update);
        if (next.sequence() > last.sequence()) {
            log.add(next);
            simulation.observe(last.map(), next.map());
        }
    }

    private boolean canCommit(SimulatedNode node) {
        return simulation.network.now >= stalledUntil
                && group.countsOn(node.id)
                && reaches(node, node)
                && hasMajority(voter -> reaches(node, voter));
    }

    private boolean reaches(SimulatedNode from, SimulatedNode to) {
        return simulation.network.connects(from, to)
                && Objects.equals(to.agent.ledger().generation(), generation);
    }

    private boolean hasMajority(Predicate<SimulatedNode> counts) {
        return isMajority(group.voters(), counts) && (group.isStable() || isMajority(group.outgoing(), counts));
    }

    private boolean isMajority(List<String> voters, Predicate<SimulatedNode> counts) {
        int count = 0;
        for (String id : voters) {
            count += counts.test(simulation.nodeOf(id)) ? 1 : 0;
        }
        return 2 * count > voters.size();
    }
}
