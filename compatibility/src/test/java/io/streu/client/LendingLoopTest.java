package io.streu.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.streu.StreuServer;
import io.streu.net.Tls;
import io.streu.testing.Certificate;
import io.streu.testing.Client;
import io.streu.testing.Cluster;
import io.streu.testing.Servers;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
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

/** A lone caller borrows the event loop, and every promise still holds. The observer's thread shows who has read a reply. */
@Timeout(60)
class LendingLoopTest {
    private static final int ROUNDS = 100;

    @TempDir
    private static Path folder;

    private static StreuServer server;
    private static Certificate certificate;
    private static int tlsPort;

    private final AtomicInteger observing = new AtomicInteger();
    private final Queue<String> violations = new ConcurrentLinkedQueue<>();
    private volatile Thread lastReader;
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
        assertThat(violations).isEmpty();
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
        Caller caller = borrowerThatWaits();
        int connections = proxy.connections.get();
        caller.thread().interrupt();
        assertThatThrownBy(caller.task()::get)
                .cause()
                .hasMessageStartingWith("interrupted")
                .matches(failure -> ((StreuException) failure).isOutcomeUnknown());
        proxy.releaseReplies();
        assertThat(keys.increment("n", 10)).isEqualTo(11);
        assertThat(proxy.connections).hasValue(connections);
    }

    @Test
    void aBorrowerTimesOut() {
        connect(throughTheProxy().timeout(Duration.ofSeconds(1)));
        Caller caller = borrowerThatWaits();
        assertThatThrownBy(caller.task()::get)
                .cause()
                .isInstanceOf(StreuException.TimedOut.class)
                .hasMessageContaining("got no answer in 1000 ms");
        proxy.releaseReplies();
    }

    @Test
    void closingFailsABorrower() {
        connect(throughTheProxy());
        Caller caller = borrowerThatWaits();
        streu.close();
        assertThatThrownBy(caller.task()::get).cause().hasMessageStartingWith("the client is closed");
        proxy.releaseReplies();
        assertThatThrownBy(() -> keys.get("n")).hasMessage("the client is closed");
    }

    @Test
    void aWriteIsNotSentOnAConnectionThatWasClosedWhileIdle() throws Exception {
        connect(directly(false));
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
        Caller.start(Thread.ofVirtual(), () -> keys.increment("n", 1)).task().get();
        assertThat(lastReader.getName()).isEqualTo("streu-client");
    }

    @Test
    void aRunawayRecursionHarmsNoOtherCall() throws Exception {
        connect(directly(false));
        keys.put("mine", "right");
        Caller runaway = Caller.start(Thread.ofPlatform().stackSize(256 << 10), this::recurse);
        assertThatThrownBy(runaway.task()::get).hasCauseInstanceOf(StackOverflowError.class);
        assertThat(keys.get("mine")).contains("right");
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

    @SuppressWarnings("InfiniteRecursion")
    private long recurse() {
        borrow();
        return recurse() + 1;
    }

    /** Calls until this thread has read its own reply. */
    private void borrow() {
        for (int calls = 0; calls < 100_000; calls++) {
            lastReader = null;
            keys.contains("absent");
            if (Thread.currentThread().equals(lastReader)) {
                return;
            }
        }
        throw new AssertionError("a lone caller never reads its own reply");
    }

    /** Starts a thread that borrows the loop for a write whose reply is held back. */
    private Caller borrowerThatWaits() {
        Caller caller = Caller.start(Thread.ofPlatform(), () -> {
            borrow();
            proxy.delayReplies();
            return keys.increment("n", 1);
        });
        await(() -> "1".equals(direct.run("GET n")));
        return caller;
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
        streu = builder.observer((command, nanos, failure) -> {
                    if (observing.incrementAndGet() > 1) {
                        violations.add("two threads are on the loop");
                    }
                    lastReader = Thread.currentThread();
                    observing.decrementAndGet();
                })
                .connect();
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
    }
}
