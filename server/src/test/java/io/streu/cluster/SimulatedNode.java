package io.streu.cluster;

import io.streu.hash.Wyhash;
import io.streu.placement.Placement;
import io.streu.snapshot.Loader;
import io.streu.snapshot.Snapshot;
import io.streu.store.Definition;
import io.streu.store.Janitor;
import io.streu.store.Store;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;

/** A real agent and store, with a clock, a network and a disk that the simulation controls. */
final class SimulatedNode implements Surroundings {
    static final int PARTITIONS = 8;
    static final Timing TIMING = new Timing(TimeUnit.SECONDS.toNanos(5));

    final String id;
    Store store;
    Agent agent;
    String believedLeader;
    int applied;
    boolean isStopping;
    long frozenUntil;
    long cutOffUntil;
    boolean isDeaf;

    private final Simulation simulation;
    private final double clockRate;
    private final String replaces;
    private final Double weight;
    private Janitor janitor;
    private long clockOffset;
    private long incarnation;
    private boolean wasAdmitted;
    private byte[] snapshot;
    private Map<Integer, Integer> cleanEpochs = Map.of();

    SimulatedNode(Simulation simulation, String id, double clockRate, Double weight, String replaces) {
        this.simulation = simulation;
        this.id = id;
        this.clockRate = clockRate;
        this.weight = weight;
        this.replaces = replaces;
    }

    boolean isAlive() {
        return agent != null;
    }

    boolean isRunning() {
        return isAlive() && simulation.now >= frozenUntil;
    }

    boolean isConnected() {
        return isRunning() && simulation.now >= cutOffUntil;
    }

    /** Returns what it says about itself. */
    Hello start(Placement placement, boolean founds) throws IOException {
        clockOffset = simulation.random.nextLong();
        store = new Store(
                2,
                new SlotRouter(PARTITIONS),
                Wyhash.draw(simulation.random),
                InstantSource.fixed(Instant.EPOCH),
                Definition.STANDARD,
                3,
                new Random(1));
        janitor = new Janitor(store, 0, 1, () -> {});
        if (!cleanEpochs.isEmpty()) {
            try (Loader loader =
                    new Loader(store, Channels.newChannel(new ByteArrayInputStream(snapshot)), snapshot.length)) {
                loader.readHeader();
                loader.readKeys(false, offset -> {});
            }
        }
        Hello hello = new Hello(
                new Address(id, "", false, 1, id, 1, 0),
                !wasAdmitted,
                weight,
                replaces,
                placement,
                3,
                founds ? Founding.everyPartition(store) : cleanEpochs);
        cleanEpochs = simulation.fault == Simulation.Fault.KEEPS_THE_CLEAN_MARK ? cleanEpochs : Map.of();
        agent = new Agent(id, ++incarnation, hello, store, this, TIMING);
        applied = simulation.random.nextInt(Math.max(1, applied));
        isStopping = false;
        isDeaf = false;
        frozenUntil = 0;
        return hello;
    }

    /** A small store fits in the snapshot's queue, so the walk can end before the writing begins. */
    void stopCleanly() throws IOException {
        Snapshot saved = store.exclusively(() -> new Snapshot(store, Map.of()));
        cleanEpochs = agent.epochs();
        while (janitor.work(Long.MAX_VALUE)) {
            // Each call works until it is done.
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        saved.writeTo(Channels.newChannel(bytes));
        snapshot = bytes.toByteArray();
        crash();
    }

    void crash() {
        wasAdmitted |= agent.admitted().isDone();
        Agent dying = agent;
        agent = null;
        dying.close();
        store.close();
    }

    @Override
    public long nanos() {
        return clockOffset + (long) ((double) simulation.now * clockRate);
    }

    @Override
    public String leader() {
        return believedLeader;
    }

    @Override
    public boolean logFollows(ClusterMap map) {
        return true;
    }

    @Override
    public void propose(Ledger.Update update) {
        simulation.propose(this, update);
    }

    @Override
    public void send(String node, Message message) {
        simulation.send(this, node, message);
    }

    @Override
    public void wake() {}
}
