package io.streu.cluster;

import io.streu.store.Store;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * One node's part in the cluster. It follows the ledger, reports to the leader, and publishes the {@link Routes} by which commands go.
 *
 * <p>Thread-safe. The methods that drive it take its monitor and then the store's locks; those that commands call take neither.
 */
public final class Agent {
    private static final Logger LOG = LoggerFactory.getLogger(Agent.class);

    /** Changes that no client waits for, such as expiries, leave within this time. */
    private static final long MAX_IDLE_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    private final String id;
    private final long incarnation;
    private final Hello hello;
    private final Store store;
    private final Surroundings world;
    private final Timing timing;
    private final Journal journal;
    private final Custody custody;
    private final Coordinator coordinator;
    private final OrderQueue orders = new OrderQueue();
    private final CompletableFuture<Void> admitted = new CompletableFuture<>();

    private volatile Routes routes = new Routes(ClusterMap.NONE, new Routes.Verdict[0], false, 0);
    private volatile CompletableFuture<Void> relief = new CompletableFuture<>();
    private volatile Consumer<Message.Publication> subscribers = publication -> {};
    private volatile boolean hasClients;
    private volatile boolean hasLeft;
    private volatile int minReplicas;

    private Ledger ledger = Ledger.EMPTY;
    private @Nullable Member self;
    private Routes.Verdict[] verdicts = {};
    private Message.@Nullable Report lastReport;
    private @Nullable String reportedTo;
    private boolean stopping;
    private boolean closed;

    /** The incarnation must be higher than at any earlier start with this id. */
    public Agent(String id, long incarnation, Hello hello, Store store, Surroundings world, Timing timing) {
        this.id = id;
        this.incarnation = incarnation;
        this.hello = hello;
        this.store = store;
        this.world = world;
        this.timing = timing;
        this.journal = new Journal(store);
        this.custody = new Custody(store, world, timing, journal, hello.kept());
        this.coordinator = new Coordinator(world, timing);
    }

    public String id() {
        return id;
    }

    public Address address() {
        return hello.address();
    }

    public boolean leads() {
        return id.equals(world.leader());
    }

    public Routes routes() {
        return routes;
    }

    /** Completes with the first lease, or fails with the reason why the cluster does not take this node. */
    public CompletableFuture<Void> admitted() {
        return admitted;
    }

    /** Whether it has been drained or replaced. It then owns nothing, and its map grows old. */
    public boolean hasLeft() {
        return hasLeft;
    }

    public boolean isRebalancing() {
        ClusterMap map = routes.map();
        return !hasLeft && (map.isRebalancing() || !world.logFollows(map));
    }

    public Hold newHold() {
        return new Hold(journal, world);
    }

    /** Completes when a congested feed may have room again. */
    public CompletableFuture<Void> relief() {
        return relief;
    }

    /** Makes transfers leave time for clients. */
    public void noteClients() {
        if (!hasClients) {
            hasClients = true;
        }
    }

    public int minReplicas() {
        return minReplicas;
    }

    public void setMinReplicas(int replicas) {
        minReplicas = replicas;
    }

    /** Completes when every node that has a lease has applied it. A refusal is an {@link IllegalArgumentException}. */
    public CompletableFuture<Integer> order(Order order) {
        CompletableFuture<Integer> outcome = orders.add(order);
        world.wake();
        return outcome;
    }

    public void deliverTo(Consumer<Message.Publication> localSubscribers) {
        subscribers = localSubscribers;
    }

    public void broadcast(Message.Publication publication) {
        routes.map().members().stream()
                .filter(member -> !member.isDown() && !member.id().equals(id))
                .forEach(member -> world.send(member.id(), publication));
    }

    /** The epoch of each partition whose data the store has as its owner. Needs every lock. */
    public Map<Integer, Integer> epochs() {
        return custody.epochs();
    }

    /** The log's ledger has become this one. */
    public synchronized void apply(Ledger next) {
        ClusterMap last = routes.map();
        ledger = next;
        coordinator.observe(next, admitted.isDone());
        Member member = next.map()
                .member(id)
                .filter(found -> found.incarnation() == incarnation)
                .orElse(null);
        if (hasLeft || closed || (member == null && self == null)) {
            return; // the log is being replayed, and says nothing about this incarnation yet
        }
        self = member;
        hasLeft = member == null;
        if (next.map().epoch() == last.epoch()) {
            publish();
        } else {
            changeStore(() -> custody.follow(next.map(), member, minReplicas));
            if (last.epoch() > 0) {
                Narrator.tell(last, next.map(), id);
            }
            custody.receiver().ifPresent(receiver -> receiver.takeEarly().forEach(this::takeLate));
        }
        world.wake();
    }

    /** Returns what should go back to the sender. */
    public Optional<Message> receive(Message message) {
        if (message instanceof Message.Frame frame) {
            return take(frame);
        }
        if (message instanceof Message.Publication publication) {
            subscribers.accept(publication);
        } else {
            handle(message);
        }
        return Optional.empty();
    }

    /** Does what is due, and returns the nanoseconds after which it should be called again. */
    public synchronized long tick() {
        long wait = custody.sender()
                .map(sender -> sender.pump(() -> changeStore(() -> {})))
                .orElse(Long.MAX_VALUE);
        CompletableFuture<Void> relieved = relief;
        relief = new CompletableFuture<>();
        relieved.complete(null);
        if (routes.isLeased() && !routes.hasLeaseAt(world.nanos())) {
            LOG.warn("This node cannot renew its lease, and answers CLUSTERDOWN until it can.");
            publish();
        }
        if (self != null && routes.isLeased()) {
            orders.advance(ledger, self.number());
        } else {
            orders.abandon(hasLeft ? "this node has left the cluster" : "the cluster is down");
        }
        String leader = world.leader();
        if (leader != null && !hasLeft) {
            report(leader);
        }
        if (id.equals(leader)) {
            coordinator.step(stopping);
        } else {
            coordinator.standBy();
        }
        return Math.min(wait, MAX_IDLE_NANOS);
    }

    /** While it is stopping it takes no partitions, and hands over those that are replicated. */
    public synchronized void setStopping(boolean isStopping) {
        stopping = isStopping;
        world.wake();
    }

    /** Whether a node that is stopping gains nothing by waiting any longer. */
    public synchronized boolean mayStop() {
        ClusterMap map = ledger.map();
        Member member = self;
        if (member == null || member.isDown() || !routes.hasLeaseAt(world.nanos())) {
            return true;
        }
        int node = member.number();
        boolean othersStay = map.members().stream()
                .anyMatch(other -> other.number() != node
                        && other.state() == Member.State.UP
                        && !other.leaving()
                        && other.weight() > 0);
        return !(othersStay && new Levels(map.keyspaces()).count() > 0)
                && map.transfers().stream()
                        .noneMatch(transfer -> transfer.source() == node || transfer.target() == node);
    }

    public synchronized void close() {
        self = null;
        closed = true;
        changeStore(custody::endLife);
        orders.abandon("the server is stopping");
    }

    private synchronized void handle(Message message) {
        if (message instanceof Message.Receipt receipt) {
            if (custody.sender()
                    .filter(sender -> sender.receive(receipt, takeClients()))
                    .isPresent()) {
                changeStore(() -> {});
            }
            tick();
        } else if (message instanceof Message.Report report) {
            pass(report);
        } else if (message instanceof Message.Rejection rejection && !hasLeft) {
            LOG.atLevel(hello.isNew() && !admitted.isDone() ? Level.DEBUG : Level.ERROR)
                    .log("The cluster does not take this node: {}.", rejection.reason());
            leave();
            admitted.completeExceptionally(new IllegalArgumentException(rejection.reason()));
        }
    }

    private synchronized Optional<Message> take(Message.Frame frame) {
        Optional<Message> receipt = custody.receiver().flatMap(receiver -> receiver.receive(frame, takeClients()));
        if (frame.sealed() != 0) {
            changeStore(() -> {});
        }
        return receipt;
    }

    private void takeLate(Message.Frame frame) {
        take(frame)
                .ifPresent(receipt -> world.send(
                        ledger.map().member(frame.source()).orElseThrow().id(), receipt));
    }

    private void pass(Message.Report report) {
        String leader = world.leader();
        if (id.equals(leader)) {
            coordinator.receive(report);
            world.wake();
        } else if (leader != null && !report.relayed()) {
            world.send(leader, report.passedOn());
        }
    }

    private void report(String leader) {
        long now = world.nanos();
        long seenStampNanos = self == null
                ? now - timing.timeoutNanos()
                : ledger.leaseOf(self).stampNanos();
        // A node that hears nothing must not blame its replicas, which may soon be needed.
        boolean hearsOthers = now - seenStampNanos < timing.patienceNanos(0);
        Message.Report report = new Message.Report(
                id,
                new Ledger.Lease(
                        incarnation, now, timing.timeoutNanos(), routes.map().epoch(), self == null ? 0 : self.life()),
                seenStampNanos,
                self == null ? hello : null,
                stopping,
                custody.sender().map(Sender::done).orElse(List.of()),
                custody.sender()
                        .filter(sender -> hearsOthers)
                        .map(Sender::troubles)
                        .orElse(List.of()),
                orders.serial(),
                orders.unanswered(),
                false);
        Message.Report last = lastReport;
        long period = routes.isLeased() ? timing.reportNanos() : timing.reportNanos() / 4;
        if (last == null
                || !leader.equals(reportedTo)
                || !report.saysTheSameAs(last)
                || now - last.lease().stampNanos() >= period) {
            lastReport = report;
            reportedTo = leader;
            if (leader.equals(id)) {
                coordinator.receive(report);
            } else {
                world.send(leader, report);
            }
        }
    }

    private void leave() {
        self = null;
        hasLeft = true;
        changeStore(custody::endLife);
    }

    /** The routes change under the same locks as the store, so that no command sees one without the other. */
    private void changeStore(Runnable change) {
        store.exclusively(() -> {
            change.run();
            verdicts = custody.assignRoles();
            publish();
            return true;
        });
    }

    private void publish() {
        Member member = self;
        boolean isUp = member != null && !member.isDown();
        long endNanos = member == null ? 0 : ledger.leaseOf(member).stampNanos() + timing.leaseNanos();
        Routes last = routes;
        routes = new Routes(ledger.map(), verdicts, isUp && world.nanos() - endNanos < 0, endNanos);
        last.superseded().complete(null);
        if (routes.isLeased() && !last.isLeased() && !admitted.complete(null)) {
            LOG.info("This node has a lease again.");
        }
    }

    private boolean takeClients() {
        boolean had = hasClients;
        hasClients = false;
        return had;
    }
}
