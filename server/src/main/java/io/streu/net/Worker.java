package io.streu.net;

import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.FastThreadLocalThread;
import io.streu.command.Interpreter;
import io.streu.command.Server;
import io.streu.session.Sessions;
import io.streu.store.maintenance.TicklessTimer;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One thread of the server: an event loop, the interpreter for its connections, and a share of the store's maintenance.
 *
 * <p>The connections whose sockets are ready are served in one round. It reads a group of them, and runs their requests
 * together, so that the cache misses of different clients overlap. All replies are sent at its end.
 */
@SuppressWarnings("FutureReturnValueIgnored")
final class Worker {
    private static final Logger LOG = LoggerFactory.getLogger(Worker.class);
    private static final int GROUP_SIZE = 32;

    /** A group's input should still be in the cache when it runs. */
    private static final int GROUP_BYTES = 96 << 10;

    /** Lua recurses on this stack. Only the part in use takes memory. */
    private static final long STACK_BYTES = 8 << 20;

    private static final long MAINTENANCE_PERIOD_MILLIS = 50;

    private static final long STOP_NANOS = TimeUnit.SECONDS.toNanos(2);

    final InputBufferPool bufferPool = new InputBufferPool();
    final ReplyBatch replies = new ReplyBatch();

    private final Server server;
    private final Supplier<ClientLimits> limits;
    private final int maxRoundBytes;
    private final ReentrantEventLoop loop;

    private final MaintenanceScheduler maintenance;
    private final Queue<Connection> waiting = new ArrayDeque<>();
    private final Queue<Connection> dropped = new ConcurrentLinkedQueue<>();

    private final Set<Channel> channels = ConcurrentHashMap.newKeySet();
    private final Runnable round = this::serveRound;

    /** A blocked client of this loop that the present turn has woken. */
    private @Nullable Connection woken;

    private boolean isInTurn;
    private Interpreter interpreter;

    /** The interpreter for the other clients, while the usual one is in the middle of a script. */
    private @Nullable Interpreter spare;

    /** How many connections at the head of the queue have had their look-ahead. */
    private int lookedAhead;

    private long rounds;
    private long roundBytes;
    private long bytesToAudit;
    private boolean roundPending;
    private volatile @Nullable Thread thread;

    Worker(Server server, Supplier<ClientLimits> limits, Transport transport, int number, int workers) {
        this.server = server;
        this.limits = limits;
        this.maxRoundBytes = transport.roundBytes();
        this.loop = new ReentrantEventLoop(
                (Runnable body) -> thread = new FastThreadLocalThread(null, body, "streu-" + number, STACK_BYTES),
                transport.newHandlerFactory());
        this.interpreter = new Interpreter(server);
        this.maintenance = new MaintenanceScheduler(this, server, number, workers);
    }

    void start() {
        loop.submit(this::tick).syncUninterruptibly(); // throws if the transport fails on the new thread
        repeat(MAINTENANCE_PERIOD_MILLIS, this::tick);
    }

    void repeat(long periodMillis, TicklessTimer.Task task) {
        TicklessTimer.start(loop, server.store().activity, periodMillis, task);
    }

    EventLoop loop() {
        return loop;
    }

    /** Takes on a new connection. May be called from any thread. */
    void adopt(Channel channel) {
        loop.register(channel);
        channels.add(channel);
        channel.closeFuture().addListener(closed -> channels.remove(channel));
    }

    Interpreter interpreter() {
        return interpreter;
    }

    /** How many rounds have begun. */
    long rounds() {
        return rounds;
    }

    /** Gives the connection a turn in the next round that has room for it. */
    void enqueue(Connection connection) {
        waiting.add(connection);
        if (!roundPending) {
            roundPending = true;
            execute(round);
        }
    }

    /** Serves a round in the middle of a turn. */
    void serveOthers() {
        Interpreter own = interpreter;
        Connection ownWoken = woken;
        boolean wasInTurn = isInTurn;
        spare = spare == null ? new Interpreter(server) : spare;
        interpreter = spare;
        woken = null;
        isInTurn = false;
        lookedAhead = 0;
        try {
            serveRound();
            loop.turn();
        } finally {
            interpreter = own;
            woken = ownWoken;
            isInTurn = wasInTurn;
        }
    }

    /** Runs a task that may need the store's locks: now, or else when the store is no longer stalled. */
    void whenUnstalled(Runnable task) {
        if (server.store().isStalled) {
            server.scripts.stallEnded().thenRun(() -> execute(() -> whenUnstalled(task)));
        } else {
            task.run();
        }
    }

    /** Lets the first client that a turn wakes have its own turn right after, since it has waited longest. Answers whether it will. */
    boolean offerWoken(Connection connection) {
        boolean isTaken = isInTurn && woken == null;
        woken = isTaken ? connection : woken;
        return isTaken;
    }

    /**
     * Has a connection closed, from any thread. No other is served until then, since its memory no longer counts
     * against the limit.
     */
    void drop(Connection connection) {
        dropped.add(connection);
        execute(this::closeDropped);
    }

    /** Closes the dropped connections. It must not be called during a turn. */
    void closeDropped() {
        for (Connection connection; (connection = dropped.poll()) != null; ) {
            connection.abandon();
        }
    }

    Server server() {
        return server;
    }

    /** Requests count towards the end of a round too, so that maintenance keeps up with large writes. */
    void countRequests(int bytes) {
        roundBytes += bytes;
    }

    void countReply(int bytes) {
        roundBytes += bytes;
        countTraffic(bytes);
    }

    /** Clients' buffers grow only by traffic, so they need counting only now and then. */
    void countTraffic(int bytes) {
        if ((bytesToAudit -= bytes) < 0) {
            bytesToAudit = server.clientEvictor().auditPeriodBytes();
            server.clientEvictor().audit();
        }
    }

    Sessions sessions() {
        return server.sessions();
    }

    ClientLimits limits() {
        return limits.get();
    }

    /** Runs a task on this thread, unless the server is stopping. */
    void execute(Runnable task) {
        try {
            loop.execute(task);
        } catch (RejectedExecutionException e) {
            // The loop's connections are closed, so nothing is left for the task to do.
        }
    }

    /** A task that merely queues itself again would keep the loop from its sockets; a scheduled one does not. */
    void executeAfterIo(Runnable task) {
        schedule(0, task);
    }

    void schedule(long delayMillis, Runnable task) {
        if (!loop.isShuttingDown()) {
            loop.schedule(task, delayMillis, TimeUnit.MILLISECONDS);
        }
    }

    /**
     * Closes the connections, and lets the thread end. Under io_uring a close takes several turns of a running loop.
     */
    void beginStop() {
        long deadline = System.nanoTime() + STOP_NANOS;
        channels.stream()
                .map(Channel::close)
                .toList()
                .forEach(closing ->
                        closing.awaitUninterruptibly(Math.max(0, deadline - System.nanoTime()), TimeUnit.NANOSECONDS));
        loop.shutdownGracefully(0, STOP_NANOS, TimeUnit.NANOSECONDS);
    }

    /** Waits for the thread to end, and frees its buffers. */
    @SuppressWarnings("ThreadPriorityCheck")
    void awaitStop() {
        loop.terminationFuture().awaitUninterruptibly();
        Thread ending = thread;
        while (ending != null && ending.isAlive()) {
            Thread.yield(); // it is in its last few instructions
        }

        interpreter.close();
        if (spare != null) {
            spare.close();
        }
        bufferPool.close();
        replies.close();
    }

    private void serveRound() {
        long start = System.nanoTime();
        rounds++;
        roundBytes = 0;
        for (int left = waiting.size();
                left > 0 && roundBytes < maxRoundBytes && dropped.isEmpty();
                left = Math.min(left - 1, waiting.size())) {
            if (lookedAhead == 0) {
                lookedAhead = readGroup(Math.min(left, GROUP_SIZE));
                lookAhead(lookedAhead);
            }
            lookedAhead--;
            isInTurn = true;
            waiting.remove().takeTurn();
            serveWoken();
            replies.flushIfLarge();
        }
        replies.flush();
        maintenance.countRound(System.nanoTime() - start);
        roundPending = !waiting.isEmpty();
        if (roundPending) {
            executeAfterIo(round);
        }
    }

    private void serveWoken() {
        Connection next = woken;
        isInTurn = false;
        woken = null;
        if (next != null) {
            next.takeTurn();
            next.flush();
        }
    }

    /** Reads for the connections at the head of the queue, and returns how many of them make a group. */
    private int readGroup(int maxConnections) {
        Iterator<Connection> next = waiting.iterator();
        int connections = 0;
        for (int bytes = 0; connections < maxConnections && bytes < GROUP_BYTES; connections++) {
            bytes += next.next().read();
        }
        return connections;
    }

    /** Whatever fails here, each connection must still get its turn. */
    private void lookAhead(int connections) {
        if (connections == 1) {
            return;
        }
        try {
            Iterator<Connection> next = waiting.iterator();
            for (int i = 0; i < connections; i++) {
                next.next().lookAhead();
            }
            interpreter.prefetch();
        } catch (RuntimeException | OutOfMemoryError e) {
            LOG.error("Looking ahead failed", e);
        }
    }

    private long tick() {
        bytesToAudit = Math.min(bytesToAudit, server.clientEvictor().auditPeriodBytes());
        long idleMillis = maintenance.tick();
        return bufferPool.trim() ? 0 : idleMillis;
    }
}
