package io.streu.client;

import static io.streu.client.ListEnd.LEFT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Blocking calls go through a proxy, which can hold back or lose what the server has handed over. */
class BlockingTest {
    private static final Duration FOREVER = ChronoUnit.FOREVER.getDuration();
    private static final Duration SOON = Duration.ofSeconds(10);

    private final TestServer server = new TestServer();
    private Proxy proxy;
    private StreuClient streu;
    private Keyspace<String, String> keyspace;

    @BeforeEach
    void connect() throws IOException {
        proxy = new Proxy(server.port());
        connectWithTimeout(SOON);
    }

    @AfterEach
    void stop() throws IOException {
        streu.close();
        proxy.close();
        server.close();
    }

    @Test
    void blockedCallsHoldUpNobody() {
        CompletableFuture<Optional<String>> typed = pop("a");
        CompletableFuture<Reply> raw = keyspace.async().call("blpop", "b", 0);
        CompletableFuture<Reply> rawRead = keyspace.async().call("XREAD", "BLOCK", 0, "STREAMS", "s", "$");
        server.awaitBlocked(3);
        assertThat(keyspace.increment("n", 1)).isEqualTo(1);
        keyspace.lists().push("b", LEFT, List.of("y"));
        assertThat(raw.join()).hasToString("[b, y]");
        StreamId id = keyspace.streams().add("s", Map.of("f", "v"));
        assertThat(rawRead.join()).asString().contains(id.toString());
        assertThat(typed).isNotDone();
        keyspace.lists().push("a", LEFT, List.of("x"));
        assertThat(typed.join()).contains("x");
    }

    @Test
    void thePoolIsBoundedAndItsConnectionsAreReused() {
        List<CompletableFuture<Optional<String>>> calls = List.of(pop("a"), pop("a"), pop("a"));
        server.awaitBlocked(3);
        assertThatThrownBy(() -> keyspace.lists().pop("a", LEFT, SOON))
                .isInstanceOf(StreuException.Unavailable.class)
                .hasMessage("too many blocking calls are waiting");
        keyspace.lists().push("a", LEFT, List.of("1", "2", "3", "4"));
        assertThat(calls).map(call -> call.join().orElseThrow()).containsExactlyInAnyOrder("2", "3", "4");
        int connections = proxy.connections.get();
        assertThat(pop("a").join()).contains("1");
        assertThat(proxy.connections).hasValue(connections);
        assertThat(streu.keyspace("1").lists().pop("a", LEFT, Duration.ofNanos(1)))
                .isEmpty();
        assertThatThrownBy(() -> streu.keyspace("nosuch").lists().pop("a", LEFT, FOREVER))
                .isInstanceOf(StreuException.Refused.class);
        assertThatThrownBy(() -> keyspace.lists().pop("a", LEFT, Duration.ZERO))
                .isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void aCallMayWaitLongerThanTheTimeout() {
        connectWithTimeout(Duration.ofSeconds(1));
        long start = System.nanoTime();
        assertThat(keyspace.lists().pop("a", LEFT, Duration.ofMillis(1300))).isEmpty();
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(1250));
    }

    @Test
    void theDeadlineIsTheWaitPlusTheTimeout() {
        connectWithTimeout(Duration.ofSeconds(1));
        assertThat(keyspace.lists().pop("a", LEFT, Duration.ofMillis(1))).isEmpty();
        proxy.swallow();
        assertThatThrownBy(() -> keyspace.lists().pop("a", LEFT, Duration.ofMillis(50)))
                .isInstanceOf(StreuException.TimedOut.class)
                .hasMessageContaining("1050 ms")
                .matches(BlockingTest::isOutcomeUnknown);
    }

    @Test
    @Tag("long")
    void anEndlessWaitEndsWhenTheServerGoesSilent() {
        connectWithTimeout(Duration.ofSeconds(1));
        CompletableFuture<Optional<String>> call = pop("a");
        server.awaitBlocked(1);
        proxy.delayReplies();
        assertThatThrownBy(call::join).cause().hasMessageContaining("silent").matches(BlockingTest::isOutcomeUnknown);
        proxy.releaseReplies();
    }

    @Test
    void afterACutAReadIsSentAgainAndAPopIsNot() throws IOException {
        CompletableFuture<Optional<String>> pop = pop("a");
        CompletableFuture<List<StreamEntry<String>>> read =
                keyspace.async().streams().read("s", StreamId.MIN, 1, FOREVER);
        server.awaitBlocked(2);
        proxy.cut();
        assertThatThrownBy(pop::join)
                .cause()
                .isInstanceOf(StreuException.Unavailable.class)
                .matches(BlockingTest::isOutcomeUnknown);
        server.run("XADD s 1-0 f v");
        assertThat(read.join()).containsExactly(new StreamEntry<>(new StreamId(1, 0), Map.of("f", "v")));
        server.awaitBlocked(0);
    }

    @Test
    void aCallThatWasTurnedAwayIsSentAgainWithTheTimeThatIsLeft() {
        Block block = new Block(Duration.ofSeconds(5).toNanos(), "BLPOP", List.of("a", ""), 1, true);
        assertThat(block.encode(Duration.ofMillis(1500).toNanos())).isEqualTo(Request.encode("BLPOP", "a", "3.500"));
        assertThat(block.encode(Duration.ofSeconds(6).toNanos())).isEqualTo(Request.encode("BLPOP", "a", "0.002"));

        CompletableFuture<Optional<String>> call = pop("a");
        server.awaitBlocked(1);
        proxy.replaceNextReply("-CLUSTERDOWN The cluster is down\r\n");
        server.run("RPUSH a replaced wanted");
        assertThat(call.join()).contains("wanted");
    }

    @Test
    void aCancelledCallTakesNothing() {
        CompletableFuture<Optional<String>> call = pop("a");
        server.awaitBlocked(1);
        assertThat(call.cancel(false)).isTrue();
        assertThat(call).isCancelled();
        assertThat(server.run("RPUSH a x")).isEqualTo(1L);
        assertThat(server.run("LLEN a")).isEqualTo(1L);
    }

    @Test
    void aCallThatWasServedCannotBeCancelled() {
        CompletableFuture<Optional<String>> call = pop("a");
        serveButDelayTheReply();
        CompletableFuture<Boolean> cancelled = CompletableFuture.supplyAsync(() -> call.cancel(false));
        releaseTheReplyOnceWithdrawn();
        assertThat(cancelled.join()).isFalse();
        assertThat(call.join()).contains("x");
    }

    @Test
    void cancellingAtAnyMomentLosesNoElement() {
        long taken = 0;
        for (int round = 0; round < 100; round++) {
            CompletableFuture<Optional<String>> call = pop("a");
            CompletableFuture<Long> push = keyspace.async().lists().push("a", LEFT, List.of("x"));
            if (round % 2 == 0) {
                push.join();
            }
            taken += call.cancel(false) ? 0 : call.join().stream().count();
            push.join();
            taken += keyspace.lists().pop("a", LEFT, 9).size();
        }
        assertThat(taken).isEqualTo(100);
    }

    @Test
    void aCancellationThatTheServerDoesNotConfirmSaysSo() {
        connectWithTimeout(Duration.ofSeconds(1));
        CompletableFuture<Optional<String>> call = pop("a");
        server.awaitBlocked(1);
        proxy.swallow();
        assertThat(call.cancel(false)).isFalse();
        assertThatThrownBy(call::join).cause().matches(BlockingTest::isOutcomeUnknown);
    }

    @Test
    void completingTheFutureEndsTheWait() {
        CompletableFuture<Optional<String>> call = pop("a");
        server.awaitBlocked(1);
        call.complete(Optional.empty());
        server.awaitBlocked(0);
    }

    @Test
    void anInterruptEndsTheWait() {
        CompletableFuture<String> outcome = new CompletableFuture<>();
        Thread caller = startCaller(outcome);
        server.awaitBlocked(1);
        caller.interrupt();
        assertThat(outcome.join()).isEqualTo("interrupted, true");
        assertThat(server.run("RPUSH a x")).isEqualTo(1L);

        Thread.currentThread().interrupt();
        assertThatThrownBy(() -> keyspace.lists().pop("a", LEFT, FOREVER)).hasMessage("interrupted");
        assertThat(Thread.interrupted()).isTrue();
        assertThat(server.run("LLEN a")).isEqualTo(1L);
    }

    @Test
    void anInterruptedCallerStillGetsWhatWasServed() {
        CompletableFuture<String> outcome = new CompletableFuture<>();
        Thread caller = startCaller(outcome);
        serveButDelayTheReply();
        caller.interrupt();
        releaseTheReplyOnceWithdrawn();
        assertThat(outcome.join()).isEqualTo("x, true");
    }

    @Test
    void closingEndsTheWaitsAndDeliversWhatWasServed() {
        CompletableFuture<Optional<String>> served = pop("a");
        serveButDelayTheReply();
        CompletableFuture<Void> closed = CompletableFuture.runAsync(streu::close);
        releaseTheReplyOnceWithdrawn();
        closed.join();
        assertThat(served.join()).contains("x");

        connectWithTimeout(SOON);
        CompletableFuture<Optional<String>> waiting = pop("a");
        server.awaitBlocked(1);
        streu.close();
        assertThatThrownBy(waiting::join).cause().hasMessage("the client is closed");
        assertThatThrownBy(pop("a")::join).cause().hasMessage("the client is closed");
        server.awaitBlocked(0);
    }

    private void connectWithTimeout(Duration timeout) {
        if (streu != null) {
            streu.close();
        }
        streu = StreuClient.builder("redis://127.0.0.1:" + proxy.port())
                .timeout(timeout)
                .maxBlockingCalls(3)
                .connect();
        keyspace = streu.keyspace();
        assertThat(keyspace.contains("a")).isFalse();
    }

    private CompletableFuture<Optional<String>> pop(String key) {
        return keyspace.async().lists().pop(key, LEFT, FOREVER);
    }

    /** The outcome is the element or the failure's message, and whether the thread is still interrupted. */
    private Thread startCaller(CompletableFuture<String> outcome) {
        return Thread.ofVirtual().start(() -> {
            String result;
            try {
                result = keyspace.lists().pop("a", LEFT, FOREVER).orElseThrow();
            } catch (StreuException e) {
                result = e.getMessage();
            }
            outcome.complete(result + ", " + Thread.currentThread().isInterrupted());
        });
    }

    private void serveButDelayTheReply() {
        server.awaitBlocked(1);
        proxy.delayReplies();
        server.run("RPUSH a x");
        server.awaitBlocked(0);
    }

    private void releaseTheReplyOnceWithdrawn() {
        try {
            await().pollDelay(Duration.ZERO)
                    .until(() -> server.run("CLIENT LIST").toString().contains("cmd=client|unblock"));
        } finally {
            proxy.releaseReplies();
        }
    }

    private static boolean isOutcomeUnknown(Throwable failure) {
        return failure instanceof StreuException ours && ours.isOutcomeUnknown();
    }
}
