package io.streu.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.channel.IoEvent;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.nio.NioIoHandle;
import io.netty.channel.nio.NioIoOps;
import io.streu.StreuServer;
import io.streu.net.Tls;
import io.streu.testing.Certificate;
import io.streu.testing.Client;
import io.streu.testing.Cluster;
import io.streu.testing.Servers;
import java.io.IOException;
import java.nio.channels.Pipe;
import java.nio.channels.SelectableChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A lone caller borrows the event loop, and every promise still holds. */
@Timeout(60)
class LendingLoopTest {
    private static final int ROUNDS = 30;

    @TempDir
    private static Path folder;

    private static StreuServer server;
    private static Certificate certificate;
    private static int tlsPort;

    private Client direct;
    private Proxy proxy;
    private StreuClient streu;
    private Keyspace<String, String> keys;

    @BeforeAll
    static void startServer() throws Exception {
        certificate = Certificate.make(folder, "server");
        tlsPort = Cluster.freePort();
        server = Servers.start(
                "port",
                "" + Cluster.freePort(),
                "tls-port",
                "" + tlsPort,
                "tls-cert-file",
                certificate.file(),
                "tls-key-file",
                certificate.keyFile(),
                "tls-auth-clients",
                "no");
    }

    @AfterAll
    static void stopServer() {
        server.close();
    }

    @BeforeEach
    void start() throws IOException {
        direct = new Client(server.port());
        direct.run("FLUSHALL");
        proxy = new Proxy(server.port());
    }

    @AfterEach
    void stop() throws IOException {
        streu.close();
        proxy.close();
        direct.close();
    }

    @ParameterizedTest
    @CsvSource({"false", "true"})
    void aValueMayBeLargerThanTheSocketsBuffers(boolean isSecure) throws Exception {
        connect(directly(isSecure));
        String large = "0123456789".repeat(1 << 20);
        borrow();
        keys.put("large", large);
        borrow();
        assertThat(keys.get("large").orElseThrow().equals(large)).isTrue();
    }

    @Test
    void anInterruptedBorrowerLeavesTheConnectionToOthers() throws Exception {
        connect(throughTheProxy());
        keys.contains("n");
        int connections = proxy.connections.get();
        Caller caller = borrowerThatWaits(() -> keys.increment("n", 1));
        caller.thread().interrupt();
        assertThatThrownBy(caller.task()::get)
                .cause()
                .hasMessageStartingWith("interrupted")
                .matches(failure -> ((StreuException) failure).isOutcomeUnknown());
        proxy.releaseReplies();
        assertThat(keys.increment("other", 10)).isEqualTo(10);
        assertThat(proxy.connections).hasValue(connections);
    }

    @Test
    void aBorrowerTimesOut() throws Exception {
        connect(throughTheProxy().timeout(Duration.ofSeconds(1)));
        // The link's limit of silence ends at the same time. It would fail a write, but only has a read sent again.
        Caller caller = borrowerThatWaits(() -> keys.contains("n") ? 1L : 0L);
        assertThatThrownBy(caller.task()::get)
                .cause()
                .isInstanceOf(StreuException.TimedOut.class)
                .hasMessageContaining("got no answer in 1000 ms");
        proxy.releaseReplies();
    }

    @Test
    void closingFailsABorrower() throws Exception {
        connect(throughTheProxy());
        Caller caller = borrowerThatWaits(() -> keys.increment("n", 1));
        streu.close();
        assertThatThrownBy(caller.task()::get).cause().hasMessageStartingWith("the client is closed");
        proxy.releaseReplies();
        assertThatThrownBy(() -> keys.get("n")).hasMessage("the client is closed");
    }

    @ParameterizedTest
    @CsvSource({"false", "true"})
    void aWriteIsNotSentOnAConnectionThatWasClosedWhileIdle(boolean isSecure) throws Exception {
        connect(directly(isSecure));
        for (int round = 1; round <= 5; round++) {
            long id = keys.call("CLIENT", "ID").integer();
            borrow();
            assertThat(direct.run("CLIENT KILL ID " + id)).isEqualTo(1L);
            await(() -> !direct.run("CLIENT LIST").toString().matches("(?ms).*^id=" + id + " .*"));
            assertThat(keys.increment("n", 1)).isEqualTo(round);
        }
    }

    @Test
    void pushesArriveWhileTheLoopIsLentAndNobodyCalls() throws Exception {
        connect(directly(false));
        Queue<String> heard = new ConcurrentLinkedQueue<>();
        streu.subscribe("news", Codec.TEXT, heard::add);
        NearCache<String, String> near = keys.nearCache(10, 1 << 20);
        assertThat(near.get("motd")).isEmpty();
        borrow();
        direct.run("SET motd hello");
        direct.run("PUBLISH news hello");
        await(() -> heard.contains("hello") && near.get("motd").equals(Optional.of("hello")));
    }

    @Test
    void aVirtualThreadDoesNotBorrow() throws Exception {
        connect(directly(false));
        borrow();
        FutureTask<Boolean> attempt = new FutureTask<>(this::tryBorrow);
        Thread.ofVirtual().start(attempt);
        assertThat(attempt.get()).isFalse();
    }

    @Test
    void anObserverAlwaysRunsOnTheClientsThread() throws Exception {
        Queue<String> threads = new ConcurrentLinkedQueue<>();
        connect(directly(false)
                .observer((command, nanos, failure) ->
                        threads.add(Thread.currentThread().getName())));
        for (int i = 0; i < 200; i++) {
            keys.contains("absent");
        }
        assertThat(threads).hasSizeGreaterThanOrEqualTo(200).containsOnly("streu-client");
    }

    @Test
    void aRunawayRecursionHarmsNoOtherCall() throws Exception {
        connect(directly(false));
        keys.put("mine", "right");
        long connection = keys.call("CLIENT", "ID").integer();
        Caller runaway = Caller.start(Thread.ofPlatform().stackSize(256 << 10), () -> {
            borrow();
            return callWithTheLeastStack() ? 1L : 0L;
        });
        assertThat(runaway.task().get()).isZero();
        assertThat(keys.get("mine")).contains("right");
        assertThat(keys.call("CLIENT", "ID").integer()).isEqualTo(connection);
    }

    @Test
    void aBorrowerThatThrowsCostsTheConnection() throws Exception {
        connect(directly(false));
        long connection = keys.call("CLIENT", "ID").integer();
        Runnable overflow = () -> {
            throw new StackOverflowError();
        };
        assertThatThrownBy(() -> {
                    do {
                        borrow();
                    } while (!streu.engine.threads.lending.tryRunOnCaller(overflow, () -> true));
                })
                .isInstanceOf(StackOverflowError.class);
        assertThat(keys.call("CLIENT", "ID").integer()).isNotEqualTo(connection);
        borrow();
    }

    @Test
    void theLoopOutlivesAnException() throws Exception {
        connect(directly(false));
        Pipe pipe = Pipe.open();
        pipe.sink().close();
        try (Pipe.SourceChannel source = pipe.source()) {
            IoRegistration registration = ((IoEventLoop) streu.engine.loop)
                    .register(new FailingHandle(source.configureBlocking(false)))
                    .get();
            streu.engine.loop.submit(() -> registration.submit(NioIoOps.READ)).get();
            await(() -> !registration.isValid());
            assertThat(keys.increment("n", 1)).isEqualTo(1);
        }
    }

    /** In each round one caller has the loop, and others of every kind break in at random moments. */
    @ParameterizedTest
    @CsvSource({"1, false", "2, false", "3, true"})
    void everyReplyReachesItsCallerAcrossHandOvers(long seed, boolean isSecure) throws Exception {
        connect(directly(isSecure));
        Random random = new Random(seed);
        long connection = keys.call("CLIENT", "ID").integer();
        for (int round = 0; round < ROUNDS; round++) {
            borrow();
            List<Caller> callers = new ArrayList<>();
            for (int i = random.nextInt(4); i >= 0; i--) {
                String key = round + ":" + i;
                Random own = new Random(random.nextLong());
                Thread.Builder kind = random.nextInt(4) == 0 ? Thread.ofVirtual() : Thread.ofPlatform();
                callers.add(Caller.start(kind, () -> count(key, own)));
            }
            // Few rounds have interrupts, since a call that one cancels may count as waiting for a tenth of a second.
            for (int i = random.nextInt(6) == 0 ? 6 : 0; i > 0; i--) {
                dither(random);
                callers.get(random.nextInt(callers.size())).thread().interrupt();
            }
            for (Caller caller : callers) {
                caller.task().get();
            }
        }
        assertThat(keys.call("CLIENT", "ID").integer()).isEqualTo(connection);
    }

    /** Each caller counts in steps of its own, so a reply that is another's, or a call that is lost, repeated or overtaken, shows. */
    private long count(String key, Random random) {
        long step = 1L + random.nextInt(1_000_000);
        long expected = 0;
        for (int i = random.nextInt(30); i >= 0; i--) {
            if (random.nextInt(8) == 0) {
                dither(random);
            }
            CompletableFuture<Long> earlier =
                    random.nextInt(10) == 0 ? keys.async().increment(key, step) : null;
            expected += earlier == null ? 0 : step;
            long expectedEarlier = expected;
            try {
                assertThat(keys.increment(key, step)).isEqualTo(expected + step);
                expected += step;
            } catch (StreuException e) {
                assertThat(e).hasMessageStartingWith("interrupted");
                assertThat(Thread.interrupted()).isTrue();
                long found = keys.async().increment(key, 0).join();
                assertThat(found).isIn(expected, e.isOutcomeUnknown() ? expected + step : expected);
                expected = found;
            }
            if (earlier != null) {
                assertThat(earlier.join()).isEqualTo(expectedEarlier);
            }
        }
        return expected;
    }

    /** This waits for nothing. It only varies how the threads interleave. */
    private static void dither(Random random) {
        LockSupport.parkNanos(random.nextInt(400_000));
    }

    /** Overflows the stack, and tries a call at each depth on the way back, until one has room. */
    @SuppressWarnings("InfiniteRecursion")
    private boolean callWithTheLeastStack() {
        try {
            return callWithTheLeastStack();
        } catch (StackOverflowError e) {
            return keys.contains("absent");
        }
    }

    /** Calls until the loop is lent to this thread. */
    private void borrow() {
        for (int calls = 0; calls < 100_000; calls++) {
            keys.contains("absent");
            if (tryBorrow()) {
                return;
            }
        }
        throw new AssertionError("a lone caller never gets the loop");
    }

    private boolean tryBorrow() {
        return streu.engine.threads.lending.tryRunOnCaller(() -> {}, () -> true);
    }

    /**
     * Returns a thread that is seen to be the borrower, in a call whose reply is held back. The engine's periodic check
     * may end the loan before that is seen, and then another thread tries.
     */
    private Caller borrowerThatWaits(Callable<Long> call) throws Exception {
        for (int attempt = 0; attempt < 20; attempt++) {
            borrow();
            proxy.delayReplies();
            Caller caller = Caller.start(Thread.ofPlatform(), call);
            await(() -> caller.waitsForItsSocket() || caller.thread().getState() == Thread.State.TIMED_WAITING);
            if (caller.waitsForItsSocket()) {
                return caller;
            }
            proxy.releaseReplies();
            caller.task().get();
        }
        throw new AssertionError("a lone caller never waits for its own reply");
    }

    private StreuClient.Builder throughTheProxy() {
        return StreuClient.builder("redis://127.0.0.1:" + proxy.port());
    }

    private static StreuClient.Builder directly(boolean isSecure) throws Exception {
        return isSecure
                ? StreuClient.builder("rediss://localhost:" + tlsPort)
                        .tls(Tls.forClient(Path.of(certificate.file()), null, null))
                : StreuClient.builder("redis://127.0.0.1:" + server.port());
    }

    private void connect(StreuClient.Builder builder) {
        streu = builder.connect();
        keys = streu.keyspace();
    }

    /** It polls often, because the loop is taken back from a borrower within a tenth of a second. */
    private static void await(Callable<Boolean> condition) {
        Awaitility.await().pollInterval(Duration.ofMillis(1)).until(condition);
    }

    private record Caller(Thread thread, FutureTask<Long> task) {
        static Caller start(Thread.Builder kind, Callable<Long> body) {
            FutureTask<Long> task = new FutureTask<>(body);
            return new Caller(kind.start(task), task);
        }

        boolean waitsForItsSocket() {
            return Arrays.stream(thread.getStackTrace())
                    .anyMatch(frame -> frame.getMethodName().equals("awaitLent"));
        }
    }

    /** Throws at its first event, and gets no more. */
    private record FailingHandle(SelectableChannel selectableChannel) implements NioIoHandle {
        @Override
        public void handle(IoRegistration registration, IoEvent event) {
            registration.cancel();
            throw new IllegalStateException("this failure is part of a test");
        }

        @Override
        public void close() throws IOException {
            selectableChannel.close();
        }
    }
}
