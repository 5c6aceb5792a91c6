package io.streu.cluster.transport;

import io.streu.cluster.control.Agent;
import io.streu.cluster.map.Ledger;
import io.streu.cluster.map.RaftGroup;
import io.streu.cluster.map.Timing;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a Ratis server running on the log of the ledger's generation, and has it change its voters as the agent
 * decides.
 */
final class RaftSupervisor implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(RaftSupervisor.class);

    private final ClusterFolder.Identity identity;
    private final ClusterFolder folder;
    private final Timing timing;
    private final PeerListener peers;
    private final Consumer<Ledger> follower;
    private volatile @Nullable Consensus running;
    private Ledger.@Nullable Generation generation;
    private long openedAtNanos;
    private boolean closed;

    RaftSupervisor(
            ClusterFolder.Identity identity,
            ClusterFolder folder,
            Timing timing,
            PeerListener peers,
            Consumer<Ledger> follower) {
        this.identity = identity;
        this.folder = folder;
        this.timing = timing;
        this.peers = peers;
        this.follower = follower;
    }

    /** The ledger must be stored, so that the next start opens the same log. */
    synchronized void open(Ledger stored) throws IOException {
        stop();
        generation = stored.generation();
        openedAtNanos = System.nanoTime();
        Path log = folder.raft(stored.position().generation());
        Consensus next = new Consensus(identity, generation, log, timing, peers, follower);
        try {
            next.start();
        } catch (IOException | RuntimeException e) {
            next.close();
            throw e;
        }
        running = next;
        folder.eraseLogsExcept(log);
    }

    /** The first entry is given if this node must begin the log. */
    synchronized void maintain(Agent agent, Ledger stored, Ledger.@Nullable Update firstEntry) throws IOException {
        Consensus raft = running;
        if (closed) {
            return;
        }
        if (!Objects.equals(stored.generation(), generation)) {
            open(stored);
        } else if (raft == null || raft.hasClosed()) {
            if (System.nanoTime() - openedAtNanos > timing.patienceNanos(0) / 4) {
                LOG.debug("Opening the cluster's log again.");
                open(stored);
            }
        } else if (raft.isEmpty() && firstEntry != null) {
            raft.propose(firstEntry);
        } else if (raft.mayTakeStep()) {
            Optional.ofNullable(agent.nextStepOf(raft.group())).ifPresent(raft::take);
        }
    }

    @Nullable
    String leader() {
        Consensus raft = running;
        return raft == null ? null : raft.leader();
    }

    RaftGroup group() {
        Consensus raft = running;
        return raft == null ? RaftGroup.NONE : raft.group();
    }

    void propose(Ledger.Update update) {
        Optional.ofNullable(running).ifPresent(raft -> raft.propose(update));
    }

    PeerMessage answer(PeerMessage call) {
        Consensus raft = running;
        return raft == null ? RaftCalls.failure("the log is not open") : raft.answer(call);
    }

    @Override
    public synchronized void close() throws IOException {
        closed = true;
        stop();
    }

    private void stop() throws IOException {
        Consensus raft = running;
        running = null;
        if (raft != null) {
            raft.close();
        }
    }
}
