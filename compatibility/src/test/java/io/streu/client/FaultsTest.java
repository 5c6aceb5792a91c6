package io.streu.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Servers;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Through a proxy that delays, cuts, swallows and forges. */
@Tag("long")
class FaultsTest {
    private StreuServer server;
    private Client direct;
    private Proxy proxy;
    private StreuClient streu;
    private Keyspace<String, String> users;

    @BeforeEach
    void start() throws IOException {
        server = Servers.start("requirepass", "secret", "keyspace", "users");
        direct = new Client(server.port());
        Stream.of("AUTH secret", "SELECT users", "MSET a A b B").forEach(direct::run);
        proxy = new Proxy(server.port());
        streu = StreuClient.builder("redis://:secret@localhost:" + proxy.port() + "/users")
                .timeout(Duration.ofSeconds(2))
                .maxWaitingCalls(100)
                .maxReplyBytes(1 << 20)
                .connect();
        users = streu.keyspace();
        assertThat(users.get("a")).contains("A");
    }

    @AfterEach
    void stop() throws IOException {
        streu.close();
        proxy.close();
        direct.close();
        server.close();
    }

    @Test
    void repliesThatNobodyWaitsForReachNobodyElse() {
        proxy.delayReplies();
        CompletableFuture<Long> cancelled = users.async().increment("n", 1);
        await().until(() -> "1".equals(direct.run("GET n")));
        cancelled.cancel(false);
        Thread.currentThread().interrupt();
        assertThatThrownBy(() -> users.get("a"))
                .isInstanceOf(StreuException.class)
                .hasMessage("interrupted");
        assertThat(Thread.interrupted()).isTrue();
        CompletableFuture<?> undecodable =
                streu.keyspace("users", Codec.TEXT, Codec.LONG).async().get("a");
        CompletableFuture<Optional<String>> wanted = users.async().get("b");
        proxy.releaseReplies();
        assertThat(wanted.join()).contains("B");
        assertThatThrownBy(undecodable::join).hasCauseInstanceOf(NumberFormatException.class);

        proxy.delayReplies();
        assertThatThrownBy(() -> users.increment("n", 1))
                .isInstanceOfSatisfying(
                        StreuException.TimedOut.class,
                        late -> assertThat(late.isOutcomeUnknown()).isTrue());
        proxy.releaseReplies();
        assertThat(users.get("b")).contains("B");
    }

    @Test
    void afterACutAReadIsSentAgainAndAWriteIsNot() throws IOException {
        proxy.delayReplies();
        CompletableFuture<Optional<String>> read = users.async().get("a");
        CompletableFuture<Long> write = users.async().increment("n", 1);
        await().until(() -> "1".equals(direct.run("GET n")));
        proxy.cut();
        proxy.releaseReplies();
        assertThat(read.join()).contains("A");
        assertThatThrownBy(write::join)
                .cause()
                .isInstanceOfSatisfying(
                        StreuException.Unavailable.class,
                        lost -> assertThat(lost.isOutcomeUnknown()).isTrue());
        assertThat(users.get("n")).contains("1");

        proxy.close();
        await().untilAsserted(() -> assertThatThrownBy(() -> users.increment("n", 1))
                .hasMessageContaining("refused")
                .matches(failure -> !((StreuException) failure).isOutcomeUnknown()));
    }

    @Test
    void aSilentPeerIsLeftAndSubscriptionsComeBack() {
        Queue<String> heard = new ConcurrentLinkedQueue<>();
        streu.subscribe("news", Codec.TEXT, heard::add);
        streu.subscribeToPattern("n*", Codec.TEXT, (channel, message) -> heard.add(channel + " " + message));
        int before = proxy.connections.get();
        proxy.swallow();
        await().until(() -> proxy.connections.get() > before);
        await().ignoreExceptions().until(() -> users.get("a").isPresent());
        await().until(() ->
                direct.run("PUBLISH news again") != null && heard.containsAll(List.of("again", "news again")));
    }

    @ParameterizedTest
    @CsvSource({
        "'$999999999999|', 1, larger than",
        "'*1|', 1000, nested",
        "'HTTP/1.1 400|', 1, starts with",
        "'*999999|_|', 1, ''"
    })
    void aMalformedReplyFailsCleanly(String part, int repeats, String cause) {
        proxy.replaceNextReply(part.replace("|", "\r\n").repeat(repeats));
        assertThatThrownBy(() -> users.increment("n", 1))
                .isInstanceOf(StreuException.class)
                .hasMessageContaining(cause);
        await().ignoreExceptions().until(() -> users.get("a").equals(Optional.of("A")));
    }

    @Test
    void waitingCallsAreBoundedAndClosingFailsThemAndLeavesNoThread() {
        proxy.delayReplies();
        List<CompletableFuture<Long>> calls = Stream.generate(
                        () -> users.async().increment("n", 1))
                .limit(100)
                .toList();
        assertThatThrownBy(() -> users.put("k", "v")).hasMessage("too many calls are waiting");
        streu.close();
        proxy.releaseReplies();
        assertThat(calls).allMatch(CompletableFuture::isCompletedExceptionally);
        assertThatThrownBy(() -> users.get("a")).hasMessage("the client is closed");
        assertThat(Thread.getAllStackTraces().keySet())
                .noneMatch(thread -> thread.getName().startsWith("streu-client"));
    }

    @Test
    void callbacksMayBlockAndClose() {
        proxy.delayReplies();
        List<CompletableFuture<String>> calls = Stream.generate(() -> users.async()
                        .get("a")
                        .thenApply(a -> users.get("b").orElseThrow()
                                + users.async().get("a").join().orElseThrow()))
                .limit(40)
                .toList();
        proxy.releaseReplies();
        assertThat(calls).allMatch(call -> call.join().equals("BA"));
        assertThat(users.async().get("a").thenRun(streu::close)).succeedsWithin(Duration.ofSeconds(10));
    }
}
