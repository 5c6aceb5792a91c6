package io.streu.persistence.rdb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Program;
import io.streu.testing.Servers;
import io.streu.testing.StreuProcess;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SavingTest {
    @TempDir
    Path folder;

    @Test
    @Tag("long")
    void everySnapshotHoldsWholeTransactions(@TempDir Path copy) throws Exception {
        int accounts = 60_000;
        try (StreuServer server = start("keyspace", "bank");
                Client admin = new Client(server.port())) {
            admin.runEach(accounts, i -> "SET " + i + " 100");
            AtomicBoolean done = new AtomicBoolean();
            Servers.inParallel(3, number -> {
                if (number > 0) {
                    transfer(server, accounts, number, done);
                    return;
                }
                try {
                    for (String strategy : List.of("linked", "cuckoo", "swiss", "linear", "chaining", "swiss")) {
                        admin.send("BGSAVE\r\nKEYSPACE ALTER 0 STRATEGY " + strategy + "\r\n");
                        assertThat(List.of(admin.read(), admin.read()))
                                .containsExactly("Background saving started", "OK");
                        await().until(() -> admin.info("rdb_bgsave_in_progress") == 0);
                        assertThat(totalIn(copy, accounts)).isEqualTo(100L * accounts);
                    }
                } finally {
                    done.set(true);
                }
            });
            assertThat(admin.info("rdb_saves")).isEqualTo(6);
        }
    }

    @Test
    void aCleanStopSavesAndTheOptionsOverrideTheFile() {
        List<Object> order;
        try (StreuServer server = start("keyspace", "queue STRATEGY linked; users STRATEGY cuckoo CHOICES 3");
                Client client = new Client(server.port())) {
            client.run("SET brief 1 PX 1");
            client.run("SELECT queue");
            client.runEach(20_000, i -> "SET " + i * 7919 % 20_000 + " v");
            order = client.list("KEYS *");
        }
        try (StreuServer server = start("strategy", "linear", "databases", "17", "keyspace", "users HASH tabulation");
                Client client = new Client(server.port())) {
            assertThat(client.map("KEYSPACE INFO 0"))
                    .containsEntry("strategy", "linear")
                    .containsEntry("keys", 0L);
            assertThat(client.map("KEYSPACE INFO users"))
                    .containsEntry("choices", 3L)
                    .containsEntry("hash", "tabulation");
            assertThat(client.info("rdb_changes_since_last_save")).isZero();
            client.run("SELECT queue");
            client.run("SET newest v");
            order.add("newest");
            assertThat(client.list("KEYS *")).isEqualTo(order);
        }
        assertThat(folder.toFile().list()).containsExactly("dump.rdb");
    }

    @ParameterizedTest
    @CsvSource({"SHUTDOWN, 1 1000, 1", "SHUTDOWN, '', 0", "SHUTDOWN NOSAVE, 1 1000, 0", "SHUTDOWN SAVE, '', 1"})
    void shutdownSavesAsItIsTold(String command, String savePoints, long keys) throws InterruptedException {
        try (StreuServer server = start("save", savePoints);
                Client client = new Client(server.port())) {
            client.send("SET k v\r\n" + command + "\r\n");
            assertThat(client.readToEnd()).isEqualTo("+OK\r\n");
            server.awaitStop();
        }
        try (StreuServer server = start();
                Client client = new Client(server.port())) {
            assertThat(client.run("DBSIZE")).isEqualTo(keys);
        }
    }

    @Test
    void noAcknowledgedWriteMissesTheLastSave() throws Exception {
        AtomicLong acknowledged = new AtomicLong();
        try (StreuServer server = start();
                Client admin = new Client(server.port());
                Client writer = new Client(server.port())) {
            admin.runEach(100_000, i -> "SET " + i + " v");
            Servers.inParallel(2, number -> {
                if (number == 0) {
                    await().until(() -> acknowledged.get() > 100);
                    admin.send("BGSAVE\r\nSHUTDOWN\r\n");
                } else {
                    assertThatThrownBy(() -> Stream.generate(() -> (Long) writer.run("INCR n"))
                                    .forEach(acknowledged::set))
                            .isInstanceOf(UncheckedIOException.class);
                }
            });
        }
        try (StreuServer server = start();
                Client client = new Client(server.port())) {
            assertThat(Long.parseLong((String) client.run("GET n"))).isGreaterThanOrEqualTo(acknowledged.get());
        }
    }

    @Test
    void savePointsFlushallAndTransactionsStartSaves() {
        try (StreuServer server = start("save", "1 3");
                Client client = new Client(server.port())) {
            long started = (Long) client.run("LASTSAVE");
            client.run("MSET a 1 b 2");
            assertThat(client.info("rdb_changes_since_last_save")).isEqualTo(2);
            client.run("SET c 3");
            await().until(() -> client.info("rdb_saves") == 1);
            assertThat((Long) client.run("LASTSAVE")).isGreaterThan(started);

            client.run("CONFIG SET save " + "3600\t1");
            client.run("FLUSHALL");
            await().until(() -> client.info("rdb_saves") == 2);
            client.run("MULTI");
            client.run("BGSAVE");
            assertThat(client.list("EXEC")).containsExactly("Background saving scheduled");
            await().until(() -> client.info("rdb_saves") == 3);
        }
    }

    @Test
    void aFailedSaveShowsAndLeavesTheLastOneWhole() throws IOException {
        try (StreuServer server = start();
                Client client = new Client(server.port())) {
            client.runEach(50_000, i -> "SET " + i + " v");
            client.run("SAVE");
            byte[] last = Files.readAllBytes(folder.resolve("dump.rdb"));
            Path obstacle = Files.createDirectories(folder.resolve("dump.rdb.tmp/in-the-way"));
            assertThat(client.error("SAVE")).contains("cannot save", "dump.rdb");
            assertThat(client.error("SHUTDOWN")).startsWith("ERR Errors trying to SHUTDOWN");
            assertThat((String) client.run("INFO persistence"))
                    .contains("rdb_last_bgsave_status:err", "rdb_last_bgsave_error:cannot save");
            assertThat(folder.resolve("dump.rdb")).hasBinaryContent(last);
            assertThat(client.run("SET k v")).isEqualTo("OK");
            try (Client queuer = new Client(server.port())) {
                queuer.runEach(2, List.of("MULTI", "SET k w")::get);
                client.run("CONFIG SET stop-writes-on-bgsave-error yes");
                assertThat(queuer.error("EXEC")).startsWith("EXECABORT").contains("MISCONF");
            }
            assertThat(client.error("SET k v")).startsWith("MISCONF");

            Files.delete(obstacle);
            assertThat(client.run("SAVE")).isEqualTo("OK");
            assertThat(client.run("DEL k")).isEqualTo(1L);
            assertThat(Program.run("redis-check-rdb", folder.resolve("dump.rdb")))
                    .contains("50001 keys read");
        }
    }

    @ParameterizedTest
    @CsvSource({"s3-fifo, true", "noeviction, false"})
    @Tag("long")
    void aFileLargerThanTheLimitIsLeftToThePolicy(String policy, boolean evicts) {
        try (StreuServer server = start();
                Client client = new Client(server.port())) {
            client.runEach(20_000, i -> "SET " + i + " " + "v".repeat(500));
            client.run("SETRANGE huge 5000000 x");
        }
        try (StreuProcess streu = new StreuProcess(folder, "--maxmemory", "4mb", "--maxmemory-policy", policy);
                Client client = streu.connect()) {
            assertThat(streu.program.output())
                    .contains("larger than maxmemory", evicts ? "were evicted" : "Writes are refused");
            assertThat((Long) client.run("DBSIZE")).isBetween(evicts ? 6500L : 20_001L, evicts ? 8000L : 20_001L);
        }
    }

    @Test
    void twoServersCannotShareAFile() {
        try (StreuServer first = start();
                Client client = new Client(first.port())) {
            assertThatThrownBy(this::start).hasMessageContaining("another server is using");
            try (StreuProcess second = new StreuProcess(folder, "--save", "")) {
                assertThat(second.complaint()).contains("another server is using");
            }
            start("dbfilename", "other.rdb").close();
            assertThat(client.error("CONFIG SET dir /")).contains("immutable");
            assertThat(client.error("CONFIG SET dbfilename x")).contains("immutable");
        }
    }

    @Test
    void anEmbeddedServerTouchesNoFileUnlessAsked() {
        try (StreuServer server = Servers.start();
                Client client = new Client(server.port())) {
            assertThat(client.error("SAVE")).contains("no dbfilename");
            assertThat(client.error("CONFIG SET save 1\t1")).contains("need a dbfilename");
        }
    }

    private StreuServer start(String... options) {
        return Servers.start(Stream.concat(Stream.of("dir", folder.toString()), Stream.of(options))
                .toArray(String[]::new));
    }

    /** Between keys of two keyspaces, one of them a hash's field. */
    private static void transfer(StreuServer server, int accounts, int seed, AtomicBoolean done) {
        SplittableRandom random = new SplittableRandom(seed);
        try (Client client = new Client(server.port())) {
            while (!done.get()) {
                client.runEach(700, i -> switch (i % 7) {
                    case 0 -> "MULTI";
                    case 1 -> "DECRBY " + random.nextInt(accounts) + " 3";
                    case 2 -> "INCRBY " + random.nextInt(accounts) + " 2";
                    case 3 -> "SELECT bank";
                    case 4 -> "HINCRBY fees " + random.nextInt(2000) + " 1";
                    case 5 -> "SELECT 0";
                    default -> "EXEC";
                });
            }
        }
    }

    private long totalIn(Path copy, int accounts) {
        Program.run("cp", folder.resolve("dump.rdb"), copy);
        try (StreuServer server = Servers.start("dir", copy.toString(), "save", "");
                Client client = new Client(server.port())) {
            List<Object> amounts = client.runEach(accounts, i -> "GET " + i);
            client.run("SELECT bank");
            amounts.addAll(client.list("HVALS fees"));
            return amounts.stream()
                    .mapToLong(amount -> Long.parseLong((String) amount))
                    .sum();
        }
    }
}
