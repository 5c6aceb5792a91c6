package io.streu.cluster.transport;

import io.streu.cluster.map.Ledger;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.apache.ratis.proto.RaftProtos;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.storage.FileInfo;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.StateMachineStorage;
import org.apache.ratis.statemachine.TransactionContext;
import org.apache.ratis.statemachine.impl.BaseStateMachine;
import org.apache.ratis.statemachine.impl.SimpleStateMachineStorage;
import org.apache.ratis.statemachine.impl.SingleFileSnapshotInfo;
import org.apache.ratis.util.LifeCycle;
import org.apache.ratis.util.MD5FileUtil;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The ledger as Ratis's state machine. */
final class LedgerMachine extends BaseStateMachine {
    private static final Logger OURS = LoggerFactory.getLogger(LedgerMachine.class);

    private final SimpleStateMachineStorage snapshots = new SimpleStateMachineStorage();
    private final Consumer<Ledger> follower;
    private volatile Ledger ledger = Ledger.EMPTY;

    LedgerMachine(Consumer<Ledger> follower) {
        this.follower = follower;
    }

    Ledger ledger() {
        return ledger;
    }

    @Override
    public void initialize(RaftServer server, RaftGroupId group, RaftStorage storage) throws IOException {
        super.initialize(server, group, storage);
        snapshots.init(storage);
        getLifeCycle().startAndTransition(this::load, IOException.class);
    }

    /** The leader is about to replace the snapshot. */
    @Override
    public void pause() {
        if (getLifeCycle().compareAndTransition(LifeCycle.State.RUNNING, LifeCycle.State.PAUSING)) {
            getLifeCycle().transition(LifeCycle.State.PAUSED);
        }
    }

    @Override
    public void reinitialize() throws IOException {
        getLifeCycle().startAndTransition(this::load, IOException.class);
    }

    @Override
    public StateMachineStorage getStateMachineStorage() {
        return snapshots;
    }

    @Override
    public CompletableFuture<org.apache.ratis.protocol.Message> applyTransaction(TransactionContext transaction) {
        RaftProtos.LogEntryProto entry = transaction.getLogEntry();
        try {
            become(ledger.after(
                    Json.unpack(entry.getStateMachineLogEntry().getLogData().toByteArray(), Ledger.Update.class)));
        } catch (IOException e) {
            OURS.error("Cannot read entry {} of the cluster's log: {}.", entry.getIndex(), e.getMessage());
            throw new UncheckedIOException(e);
        }
        updateLastAppliedTermIndex(entry.getTerm(), entry.getIndex());
        return CompletableFuture.completedFuture(org.apache.ratis.protocol.Message.EMPTY);
    }

    @Override
    public long takeSnapshot() throws IOException {
        TermIndex last = getLastAppliedTermIndex();
        File file = snapshots.getSnapshotFile(last.getTerm(), last.getIndex());
        ClusterFolder.write(file.toPath(), Json.pack(ledger));
        snapshots.updateLatestSnapshot(new SingleFileSnapshotInfo(
                new FileInfo(file.toPath(), MD5FileUtil.computeAndSaveMd5ForFile(file)), last));
        return last.getIndex();
    }

    @Override
    public void notifyLogFailed(Throwable cause, RaftProtos.LogEntryProto entry) {
        OURS.error("Cannot write the cluster's log: {}. Mend that and restart this node.", cause.getMessage());
    }

    private void load() throws IOException {
        SingleFileSnapshotInfo latest = snapshots.loadLatestSnapshot();
        if (latest != null) {
            become(Json.unpack(Files.readAllBytes(latest.getFile().getPath()), Ledger.class));
            setLastAppliedTermIndex(latest.getTermIndex());
        }
    }

    private void become(Ledger next) {
        if (next.sequence() > ledger.sequence()) {
            ledger = next;
            follower.accept(next);
        }
    }
}
