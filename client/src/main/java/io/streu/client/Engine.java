package io.streu.client;

import io.netty.channel.EventLoop;
import io.streu.protocol.KeySlot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes calls from any thread, and sees each to its outcome on one event loop. */
@SuppressWarnings("FutureReturnValueIgnored")
final class Engine implements AutoCloseable {
    /** After this long without a reply, a cluster's map is read again. */
    static final long SUSPICION_NANOS = TimeUnit.SECONDS.toNanos(1);

    private static final Logger LOG = LoggerFactory.getLogger(StreuClient.class);
    private static final long MAX_WAITING_BYTES = 256 << 20;
    private static final long CHECK_MILLIS = 100;
    private static final long RETRY_MILLIS = 50;
    private static final int PROMPT_REDIRECTS = 3;
    private static final int MAX_CALLS_PER_TURN = 4096;
    private static final Pattern NOT_YET = Pattern.compile("(?s)(CLUSTERDOWN|LOADING|TRYAGAIN) .*");
    private static final Pattern REDIRECT = Pattern.compile("(MOVED|ASK) (\\d{1,5}) (\\S*:\\d{1,5})");

    final Settings settings;
    final EventLoop loop;
    final Threads threads = new Threads(this::isIdle);
    final Dialer dialer;
    final Topology topology;
    final BlockingCalls blocking;

    private record Route(
            Node node, String keyspace, @Nullable CachedReplies cache) {}

    private final Queue<Call> submitted = new ConcurrentLinkedQueue<>();
    private final AtomicBoolean isDrainPending = new AtomicBoolean();
    private final AtomicInteger waitingCalls = new AtomicInteger();
    private final AtomicLong waitingBytes = new AtomicLong();

    /** In the order of their deadlines, since all have the same time. */
    private final Set<Call> open = new LinkedHashSet<>();

    private final Map<Route, Pipeline> pipelines = new HashMap<>();
    private final Set<Pipeline> unflushed = new LinkedHashSet<>();
    private final Runnable drain = this::drain;
    private boolean isDeadlineWatched;
    private volatile boolean isClosed;

    Engine(Settings settings) {
        this.settings = settings;
        this.loop = threads.loop;
        this.dialer = new Dialer(settings, loop, threads.helpers);
        this.topology = new Topology(this);
        this.blocking = new BlockingCalls(this);
        loop.scheduleWithFixedDelay(this::check, CHECK_MILLIS, CHECK_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** From any thread. It completes on the event loop, or has failed already. */
    Call submit(Request request, String keyspace) {
        return submit(request, keyspace, null);
    }

    /** The same, over the connections of a near cache if one is given. */
    Call submit(Request request, String keyspace, @Nullable CachedReplies cache) {
        Call call = new Call(request, keyspace, slotOf(request));
        call.cache = cache;
        if (!admit(call)) {
            return call;
        }
        submitted.add(call);
        if (isClosed || (!isDrainPending.get() && !isDrainPending.getAndSet(true) && !threads.tryOnLoop(drain))) {
            for (Call late; (late = submitted.poll()) != null; ) {
                turnAway(late, "the client is closed");
            }
        }
        return call;
    }

    /**
     * For a thread that will wait for the calls. If it is the only caller, it writes them and reads their replies itself.
     * An observer rules that out, since it is promised the client's own thread.
     */
    List<Call> submitToAwait(List<Request> requests, String keyspace) {
        List<Call> calls = new ArrayList<>(requests.size());
        if (settings.observer() != null
                || !threads.lending.tryRunOnCaller(() -> send(requests, keyspace, calls), () -> areDone(calls))) {
            requests.forEach(request -> calls.add(submit(request, keyspace)));
        }
        return calls;
    }

    /** Returns -1 if any node will do. */
    int slotOf(Request request) {
        byte[] key = request.key();
        return key == null || !topology.isCluster() ? -1 : KeySlot.of(key);
    }

    /** Whether a reply says that the command has not run, and should be sent again. */
    static boolean asksForRetry(Reply reply) {
        return reply.isError()
                && (REDIRECT.matcher(reply.text()).matches()
                        || NOT_YET.matcher(reply.text()).matches());
    }

    /** Runs something on the event loop, and waits for what it begins. */
    <T> T await(Supplier<CompletableFuture<T>> task, long timeoutNanos, boolean isWrite) {
        threads.requireOffLoop();
        CompletableFuture<T> outcome = threads.untilClosed(isWrite);
        if (isClosed
                || !threads.tryOnLoop(() -> task.get().whenComplete((result, failure) -> {
                    var unused = failure == null ? outcome.complete(result) : outcome.completeExceptionally(failure);
                }))) {
            outcome.completeExceptionally(new StreuException.Unavailable("the client is closed", false, null));
        }
        try {
            return Failures.await(outcome, timeoutNanos, () -> isWrite);
        } finally {
            outcome.cancel(false);
        }
    }

    void answer(Call call, Reply reply, Node from) {
        if (!reply.isError()) {
            finish(call, null);
            call.complete(reply);
            return;
        }
        call.mayHaveRun = false;
        StreuException refusal = new StreuException.Refused(reply.text());
        Matcher redirect = REDIRECT.matcher(reply.text());
        call.obstacle = refusal;
        if (redirect.matches() && Integer.parseInt(redirect.group(2)) < KeySlot.SLOTS) {
            redirect(
                    call,
                    redirect.group(1).equals("ASK"),
                    Integer.parseInt(redirect.group(2)),
                    Node.parse(redirect.group(3), from));
        } else if (NOT_YET.matcher(reply.text()).matches()) {
            retrySoon(call);
        } else {
            fail(call, refusal);
        }
    }

    /** For a call that has not run, or only reads. */
    void retrySoon(Call call) {
        topology.doubt();
        later(() -> route(call));
    }

    void fail(Call call, StreuException failure) {
        finish(call, failure);
        call.completeExceptionally(failure);
    }

    boolean isFailing(Node node) {
        return pipelines.values().stream().anyMatch(pipeline -> pipeline.node.equals(node) && pipeline.isFailing());
    }

    /** Completes when a near cache has applied the invalidations for all writes so far. */
    CompletableFuture<Boolean> catchUp(CachedReplies cache) {
        List<TrackedLink> links = pipelines.values().stream()
                .filter(pipeline -> cache.equals(pipeline.cache))
                .flatMap(pipeline -> pipeline.tracked().stream())
                .toList();
        return CompletableFuture.allOf(links.stream().map(TrackedLink::catchUp).toArray(CompletableFuture<?>[]::new))
                .thenApply(done -> true);
    }

    /** The map has changed. Calls that wait for a node that is gone may now have another. */
    void reroute(Set<Node> owners) {
        for (Map.Entry<Route, Pipeline> entry : List.copyOf(pipelines.entrySet())) {
            Pipeline pipeline = entry.getValue();
            if (pipeline.isFailing()) {
                List<Call> calls = pipeline.takeUnsent();
                if (!owners.contains(pipeline.node)) {
                    pipelines.remove(entry.getKey());
                    pipeline.retire();
                }
                calls.forEach(this::route);
            }
        }
        flush();
    }

    @Override
    public void close() {
        threads.requireOffLoop();
        blocking.close(); // This comes first, because it needs the shared connections.
        isClosed = true;
        threads.close(() -> {
            drain();
            List.copyOf(open)
                    .forEach(call -> fail(
                            call,
                            new StreuException.Unavailable("the client is closed", call.isOutcomeUnknown(), null)));
            pipelines.values().forEach(Pipeline::retire);
            dialer.closeAll();
        });
    }

    private boolean isIdle() {
        return waitingCalls.get() == 0 && !isClosed;
    }

    /** Counts a call as waiting, or fails it if too many are. */
    private boolean admit(Call call) {
        int calls = waitingCalls.incrementAndGet();
        long bytes = waitingBytes.getAndAdd(call.request.bytes().length);
        boolean fits = calls <= settings.maxWaitingCalls() && bytes <= MAX_WAITING_BYTES;
        if (!fits) {
            turnAway(call, "too many calls are waiting");
        }
        return fits;
    }

    /** On the borrowed loop. No earlier call is waiting, so these overtake none by skipping the queue. */
    private void send(List<Request> requests, String keyspace, List<Call> calls) {
        for (Request request : requests) {
            Call call = new Call(request, keyspace, slotOf(request));
            calls.add(call);
            if (admit(call)) {
                open.add(call);
                route(call);
            }
        }
        flush();
        watchDeadlines();
    }

    private static boolean areDone(List<Call> calls) {
        for (Call call : calls) {
            if (!call.isDone()) {
                return false;
            }
        }
        return true;
    }

    private void drain() {
        isDrainPending.set(false);
        int left = MAX_CALLS_PER_TURN;
        for (Call call; left-- > 0 && (call = submitted.poll()) != null; ) {
            open.add(call);
            if (!isClosed) {
                route(call);
            }
        }
        flush();
        watchDeadlines();
        if (left < 0) {
            loop.execute(drain);
        }
    }

    void route(Call call) {
        Node named = call.request.node();
        call.isAsking = false;
        enqueue(call, named != null ? named : call.slot >= 0 ? topology.ownerOf(call.slot) : anyNode());
    }

    private Node anyNode() {
        List<Node> owners = topology.owners();
        return owners.size() == 1
                ? owners.get(0)
                : owners.stream().filter(node -> !isFailing(node)).findFirst().orElse(owners.get(0));
    }

    private void enqueue(Call call, Node node) {
        if (call.isDone()) {
            return;
        }
        if (call instanceof BlockingCall blockingCall) {
            blockingCall.sendTo(node);
        } else if (call.cache != null && call.cache.isClosed()) {
            fail(call, new StreuException.Unavailable("the near cache is closed", false, null));
        } else {
            Pipeline pipeline = pipelines.computeIfAbsent(
                    new Route(node, call.keyspace, call.cache),
                    route -> new Pipeline(this, node, route.keyspace(), route.cache()));
            pipeline.add(call);
            unflushed.add(pipeline);
        }
    }

    /** Nodes learn of a move at different times, so a call that bounces slows down. */
    private void redirect(Call call, boolean isAsking, int slot, Node owner) {
        if (!isAsking) {
            topology.moved(slot, owner);
        }
        call.isAsking = isAsking;
        if (++call.redirects > PROMPT_REDIRECTS) {
            later(() -> enqueue(call, owner));
        } else {
            enqueue(call, owner);
            flush();
        }
    }

    private void later(Runnable routing) {
        if (!isClosed) {
            loop.schedule(
                    () -> {
                        routing.run();
                        flush();
                    },
                    RETRY_MILLIS,
                    TimeUnit.MILLISECONDS);
        }
    }

    private void flush() {
        while (!unflushed.isEmpty()) {
            Pipeline pipeline = unflushed.iterator().next();
            unflushed.remove(pipeline);
            pipeline.flush();
        }
    }

    private void watchDeadlines() {
        while (!isDeadlineWatched && !open.isEmpty() && !isClosed) {
            Call oldest = open.iterator().next();
            long left = oldest.startedAtNanos + settings.timeoutNanos() - System.nanoTime();
            if (left > 0) {
                isDeadlineWatched = true;
                loop.schedule(
                        () -> {
                            isDeadlineWatched = false;
                            watchDeadlines();
                        },
                        left,
                        TimeUnit.NANOSECONDS);
            } else {
                fail(oldest, oldest.timedOut(settings.timeoutNanos()));
            }
        }
    }

    private void check() {
        open.stream()
                .filter(Call::isCancelled)
                .toList()
                .forEach(call -> finish(call, new StreuException("cancelled", call.isOutcomeUnknown(), null)));
        for (Map.Entry<Route, Pipeline> entry : List.copyOf(pipelines.entrySet())) {
            Pipeline pipeline = entry.getValue();
            if (pipeline.cache != null && pipeline.cache.isClosed()) {
                pipelines.remove(entry.getKey());
                pipeline.retire();
                pipeline.takeUnsent().forEach(this::route);
            }
            pipeline.check();
            if (pipeline.isFailing() && !open.isEmpty()) {
                topology.doubt();
            }
        }
        blocking.check();
        topology.refreshIfDue();
    }

    private void finish(Call call, @Nullable StreuException failure) {
        if (!remove(call)) {
            return;
        }
        try {
            if (settings.observer() != null) {
                settings.observer().observe(call.request.name(), System.nanoTime() - call.startedAtNanos, failure);
            }
        } catch (RuntimeException e) {
            LOG.warn("The call observer failed", e);
        }
    }

    /** Answers whether the call was open. */
    private boolean remove(Call call) {
        if (call instanceof BlockingCall blockingCall) {
            return blocking.remove(blockingCall);
        }
        boolean wasOpen = open.remove(call);
        if (wasOpen) {
            release(call);
        }
        return wasOpen;
    }

    private void turnAway(Call call, String reason) {
        release(call);
        call.completeExceptionally(new StreuException.Unavailable(reason, false, null));
    }

    private void release(Call call) {
        waitingCalls.decrementAndGet();
        waitingBytes.addAndGet(-call.request.bytes().length);
    }
}
