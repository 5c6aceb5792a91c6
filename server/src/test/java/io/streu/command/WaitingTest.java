package io.streu.command;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.net.BindAddress;
import io.streu.net.ClientLimits;
import io.streu.net.Frontend;
import io.streu.net.Transport;
import io.streu.node.Registry;
import io.streu.node.Stores;
import io.streu.options.Configuration;
import io.streu.persistence.rdb.Saver;
import io.streu.session.Reply;
import io.streu.store.Store;
import io.streu.testing.Client;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The ways in which a command can wait, on one event loop that must go on serving others. */
class WaitingTest {
    private final CompletableFuture<Void> event = new CompletableFuture<>();
    private final Store store = Stores.seeded(4, 1);
    private final Saver saver = new Saver(store, null, Map::of);
    private Server server;
    private Frontend frontend;
    private Client waiter;
    private Client other;

    @BeforeEach
    void start() throws IOException {
        server = new Server(
                store,
                Registry.standard().newCommandTable(),
                saver,
                new Configuration(),
                "test",
                (save, force) -> event);
        CommandGroup group = new CommandGroup(server.commands, "server", "");
        group.add("park", 1, Flag.LOCKS_ALL).does("", call -> call.replyAfter(event, Reply::ok));
        group.add("hold", 1).does("", call -> {
            call.holdReplyUntil(event);
            call.reply.ok();
        });
        ClientLimits limits = new ClientLimits(
                10, true, 1 << 20, new ClientLimits.Unread(0, 0, 0), new ClientLimits.Unread(0, 0, 0), 0);
        frontend = Frontend.start(server, () -> limits, List.of(Transport.values()), 1);
        int port = frontend.listen(List.of(BindAddress.parse("127.0.0.1")), 0, null);
        waiter = new Client(port);
        other = new Client(port);
    }

    @AfterEach
    void stop() {
        waiter.close();
        other.close();
        frontend.close();
        store.close();
    }

    @Test
    void aParkedClientHoldsNoLockAndResumesInMidBatch() {
        waiter.send("INCR n\r\nPARK\r\nINCR n\r\n");
        assertThat(waiter.read()).isEqualTo(1L);
        assertThat(other.info("blocked_clients")).isEqualTo(1);
        assertThat(other.run("INCR n")).isEqualTo(2L);
        event.complete(null);
        assertThat(List.of(waiter.read(), waiter.read())).containsExactly("OK", 3L);
    }

    @Test
    void postponedWritesRunOnceAndInOrderWhileReadsGoOn() throws IOException {
        saver.finish(false);
        waiter.send("GET n\r\nCLIENT REPLY SKIP\r\nINCR n\r\nINCR n\r\n");
        assertThat(waiter.read()).isNull();
        other.send("GET n\r\nMULTI\r\nINCR m\r\nEXEC\r\n");
        assertThat(other.readRaw() + other.readRaw() + other.readRaw()).isEqualTo("$-1\r\n+OK\r\n+QUEUED\r\n");
        assertThat(store.changes()).isZero();

        saver.resume();
        assertThat(List.of(waiter.read(), other.read())).containsExactly(2L, List.of(1L));
    }

    @Test
    void whileLoadingOnlyCommandsThatNeedNoDataRun() {
        server.setLoading(new Loading(Instant.now(), 1, 4));
        assertThat(List.of(waiter.error("GET k"), waiter.error("PING"), waiter.error("SAVE")))
                .containsOnly("LOADING Redis is loading the dataset in memory");
        assertThat((String) waiter.run("INFO persistence")).contains("loading:1", "loading_loaded_perc:25.00");
    }

    @Test
    void aClientThatHangsUpInWaitIsClosed() {
        waiter.send("PING\r\nWAIT 1 0\r\n");
        waiter.shutDownOutput();
        assertThat(waiter.readToEnd()).isEqualTo("+PONG\r\n");
    }

    @Test
    void aParkedCommandReportsAFailure() {
        waiter.send("PING\r\nPARK\r\nPING\r\n");
        assertThat(waiter.read()).isEqualTo("PONG");
        event.completeExceptionally(new IOException("no luck"));
        assertThat(waiter.readRaw() + waiter.readRaw()).isEqualTo("-ERR no luck\r\n+PONG\r\n");
    }

    @Test
    void heldRepliesLeaveInOrderWhileRequestsGoOn() {
        waiter.send("INCR n\r\nHOLD\r\nINCR n\r\n");
        waiter.shutDownOutput();
        assertThat(waiter.read()).isEqualTo(1L);
        assertThat(other.run("GET n")).isEqualTo("2");
        assertThat((String) other.run("CLIENT LIST")).contains(" omem=9 ");
        event.complete(null);
        assertThat(waiter.readToEnd()).isEqualTo("+OK\r\n:2\r\n");
    }

    @Test
    void heldRepliesAreNeverSentAfterAFailure() {
        waiter.send("PING\r\nHOLD\r\nPING\r\n");
        assertThat(waiter.read()).isEqualTo("PONG");
        event.completeExceptionally(new IOException("no luck"));
        assertThat(waiter.readToEnd()).isEmpty();
    }
}
