package io.streu.peer;

import static java.util.Objects.requireNonNull;

import io.streu.cluster.Address;
import io.streu.cluster.Agent;
import io.streu.cluster.ClusterMap;
import io.streu.cluster.Founding;
import io.streu.cluster.Hello;
import io.streu.cluster.Ids;
import io.streu.cluster.Ledger;
import io.streu.cluster.Member;
import io.streu.cluster.Message;
import io.streu.cluster.Surroundings;
import io.streu.snapshot.SnapshotFile;
import io.streu.store.Store;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs one node's {@link Agent} in the real world, from {@link #open} through {@link #start} to {@link #close}. */
public final class Membership implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Membership.class);
    private static final int PORT_OFFSET = 10_000;
    private static final Duration ADMISSION_PATIENCE = Duration.ofMinutes(2);

    private final ClusterSettings settings;
    private final ClusterFolder folder;
    private final Store store;
    private final Switchboard switchboard;
    private final Post post;
    private final String host;
    private final Endpoint peerAddress;
    private final Threads drivers = new Threads();
    private volatile ClusterFolder.Identity identity;
    private volatile @Nullable Agent agent;
    private volatile @Nullable Consensus consensus;
    private volatile @Nullable Thread ticker;
    private volatile boolean cannotWrite;

    /** Ratis may block while it waits for the agent to apply an entry, so the agent leaves its proposals to another thread. */
    private volatile @Nullable Thread proposer;

    private final AtomicReference<Ledger.@Nullable Update> proposal = new AtomicReference<>();

    private Membership(
            ClusterSettings settings, Store store, ClusterFolder.@Nullable Identity known, List<ServerSocket> listeners)
            throws IOException {
        this.settings = settings;
        this.folder = new ClusterFolder(settings.folder());
        this.store = store;
        int port = listeners.getFirst().getLocalPort();
        Endpoint given = settings.peerAddress();
        host = ClusterPort.hostOf(settings.bind().getFirst());
        peerAddress =
                new Endpoint(given.host().isEmpty() ? host : given.host(), given.port() == 0 ? port : given.port());
        String node = known == null ? Ids.random() : known.node();
        boolean founds = known == null ? settings.seeds().isEmpty() : known.isFounder();
        String cluster = known != null ? known.cluster() : founds ? Ids.random() : "";
        Contact contact = new Contact(peerAddress.toString(), known == null ? 1 : known.incarnation() + 1);
        Handshake handshake = new Handshake(settings.secret(), cluster, node, contact);
        switchboard = new Switchboard(settings, handshake, listeners);
        switchboard.contacts.putAll(known == null ? Map.of() : known.contacts());
        post = new Post(switchboard, answer -> requireNonNull(agent).receive(answer));
        try {
            Seeds seeds = new Seeds(settings, switchboard);
            cluster = cluster.isEmpty() ? seeds.await().cluster() : cluster;
            if (known != null) {
                seeds.tryEach(); // refuses another cluster's folder, and finds members that have all moved
            }
        } catch (IOException e) {
            switchboard.close();
            throw e;
        }
        handshake.join(cluster);
        identity = new ClusterFolder.Identity(
                Json.FORMAT,
                cluster,
                node,
                contact.incarnation(),
                founds,
                known == null ? null : known.placement(),
                store.keyspaces().databases(),
                false,
                port,
                Map.copyOf(switchboard.contacts));
    }

    /** Takes the cluster port, and finds the cluster if this node is new to it. It writes nothing yet. */
    public static Membership open(ClusterSettings settings, Store store, int clientPort) throws IOException {
        ClusterFolder folder = new ClusterFolder(settings.folder());
        ClusterFolder.Identity known = folder.identity();
        if (known != null) {
            requireAgreement(known, settings, store, folder);
        }
        int usual = clientPort == 0 ? 0 : clientPort + (clientPort + PORT_OFFSET > 65_535 ? -PORT_OFFSET : PORT_OFFSET);
        List<Integer> ports = settings.port() != 0
                ? List.of(settings.port())
                : IntStream.concat(
                                IntStream.of(usual, known == null ? 0 : known.port())
                                        .filter(port -> port != 0),
                                IntStream.of(0))
                        .boxed()
                        .toList();
        return new Membership(settings, store, known, ClusterPort.open(settings.bind(), ports));
    }

    /** This machine's address, as far as it can be told from {@code bind}. */
    public String host() {
        return host;
    }

    public String peerAddress() {
        return peerAddress.toString();
    }

    public int port() {
        return identity.port();
    }

    /** Whether this start makes a new cluster. */
    public boolean founds() {
        return identity.isFounder() && identity.incarnation() == 1;
    }

    public boolean isNew() {
        return !identity.isAdmitted();
    }

    /** The store must be loaded, and hold the data of these epochs. */
    public Agent start(Address address, Map<Integer, Integer> kept) throws IOException {
        folder.store(identity);
        folder.eraseCleanStop();
        Hello hello = new Hello(
                address,
                isNew(),
                settings.weight(),
                settings.replaces(),
                settings.placement(),
                store.keyspaces().databases(),
                founds() ? Founding.everyPartition(store) : kept);
        Agent started =
                new Agent(identity.node(), identity.incarnation(), hello, store, new World(), settings.timing());
        Ledger.Update founding = identity.isFounder() && isNew()
                ? Founding.firstUpdate(identity.node(), hello, store, settings.timing())
                : null;
        Consensus raft = new Consensus(
                identity, folder.raft(), settings.timing(), switchboard, ledger -> follow(started, ledger));
        agent = started;
        consensus = raft;
        raft.start();
        switchboard.answer(parcel -> parcel.kind() >= RaftCalls.VOTE
                ? raft.answer(parcel)
                : started.receive(Json.message(parcel)).map(Json::parcel).orElse(Post.RECEIVED));
        proposer = drivers.loop("streu-log", () -> {
            Optional.ofNullable(proposal.getAndSet(null)).ifPresent(raft::propose);
            return settings.timing().timeoutNanos();
        });
        ticker = drivers.loop("streu-cluster", started::tick);
        drivers.repeat("streu-members", () -> {
            if (founding != null && raft.ledger().sequence() == 0) {
                raft.propose(founding);
            }
            raft.regroup();
            remember(started);
        });
        return started;
    }

    /** Waits until the cluster has taken a new node. */
    public void awaitAdmission() throws IOException {
        try {
            requireNonNull(agent).admitted().get(ADMISSION_PATIENCE.toSeconds(), TimeUnit.SECONDS);
        } catch (ExecutionException e) {
            close();
            folder.forget();
            throw new IOException(
                    "cannot join the cluster: " + requireNonNull(e.getCause()).getMessage(), e);
        } catch (TimeoutException e) {
            throw new IOException(
                    "cannot join the cluster: it has no majority, or cannot reach this node at " + peerAddress
                            + "; see peer-address",
                    e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while joining");
        }
    }

    @Override
    public void close() throws IOException {
        drivers.close();
        // The switchboard closes first, since a call that reaches Ratis while it closes may never return.
        try (Consensus raft = consensus;
                switchboard) {
            if (raft != null) {
                remember(requireNonNull(agent));
            }
        } finally {
            consensus = null;
            if (agent != null) {
                agent.close();
            }
        }
    }

    private void follow(Agent follower, Ledger ledger) {
        for (Member member : ledger.map().members()) {
            switchboard.contacts.merge(
                    member.id(), new Contact(member.address().peer(), member.incarnation()), Contact::orNewer);
        }
        follower.apply(ledger);
    }

    /** Stores what the next start must know, if it has changed. A write that fails, or that closing interrupts, is left to the next call. */
    private void remember(Agent follower) {
        ClusterFolder.Identity old = identity;
        ClusterMap map = follower.routes().map();
        if (map.member(old.node()).isEmpty() && !(old.isAdmitted() && follower.hasLeft())) {
            return;
        }
        Map<String, Contact> contacts = new TreeMap<>(switchboard.contacts);
        contacts.keySet().removeIf(id -> map.member(id).isEmpty());
        ClusterFolder.Identity next = new ClusterFolder.Identity(
                Json.FORMAT,
                old.cluster(),
                old.node(),
                old.incarnation(),
                old.isFounder(),
                map.placement(),
                old.databases(),
                follower.hasLeft(),
                old.port(),
                contacts);
        try {
            if (!next.equals(old)) {
                folder.store(next);
                identity = next;
            }
            cannotWrite = false;
        } catch (IOException e) {
            if (!cannotWrite && !Thread.currentThread().isInterrupted()) {
                LOG.error("Cannot write in {}: {}.", folder, SnapshotFile.reasonOf(e));
                cannotWrite = true;
            }
        }
    }

    private static void requireAgreement(
            ClusterFolder.Identity known, ClusterSettings settings, Store store, ClusterFolder folder)
            throws IOException {
        if (known.hasLeft()) {
            throw new IOException(
                    "this node has left its cluster; remove " + folder + " and the snapshot to start afresh");
        }
        if (known.placement() != null && settings.placement() != null && settings.placement() != known.placement()) {
            throw new IOException(
                    "the cluster was made with " + known.placement().label() + " placement");
        }
        if (known.isAdmitted() && known.databases() != store.keyspaces().databases()) {
            throw new IOException("the cluster has " + known.databases() + " databases");
        }
    }

    private final class World implements Surroundings {
        @Override
        public long nanos() {
            return System.nanoTime();
        }

        /** Without a leader, the others take turns: one of them may know it. */
        @Override
        public @Nullable String leader() {
            Consensus raft = consensus;
            String leader = raft == null ? null : raft.leader();
            if (leader != null) {
                return leader;
            }
            List<String> others = switchboard.contacts.keySet().stream()
                    .filter(id -> !id.equals(identity.node()))
                    .sorted()
                    .toList();
            return others.isEmpty()
                    ? null
                    : others.get(
                            Math.floorMod(System.nanoTime() / (settings.timing().timeoutNanos() / 20), others.size()));
        }

        @Override
        public boolean logFollows(ClusterMap map) {
            Consensus raft = consensus;
            return raft != null && raft.follows(map);
        }

        @Override
        public void propose(Ledger.Update update) {
            proposal.set(update);
            LockSupport.unpark(proposer);
        }

        @Override
        public void send(String node, Message message) {
            post.send(node, message);
        }

        @Override
        public void wake() {
            LockSupport.unpark(ticker);
        }
    }
}
