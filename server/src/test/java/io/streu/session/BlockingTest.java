package io.streu.session;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Client.Failure;
import io.streu.testing.RedisServer;
import io.streu.testing.Servers;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Blocked clients on several event loops. The scenarios whose answers Redis defines run against Redis too. */
@Timeout(60)
class BlockingTest {
    @Nested
    class OnRedis extends Scenarios {
        private RedisServer redis;

        @BeforeAll
        void start(@TempDir Path folder) {
            redis = new RedisServer(folder);
        }

        @AfterAll
        void stop() {
            if (redis != null) {
                redis.close();
            }
        }

        @Override
        Client open() {
            return redis.connect();
        }
    }

    @Nested
    class OnStreu extends Scenarios {
        private StreuServer server;

        @BeforeAll
        void start() {
            server = Servers.start("threads", "3");
        }

        @AfterAll
        void stop() {
            server.close();
        }

        @Override
        Client open() {
            return new Client(server.port());
        }

        @Test
        void droppingAKeyspaceEndsItsWaits() {
            main.run("KEYSPACE CREATE jobs");
            List<Client> waiters = List.of(connect(), connect());
            for (Client waiter : waiters) {
                waiter.run("SELECT jobs");
                block(waiter, "BLPOP k 0");
            }
            assertThat(main.run("KEYSPACE DROP jobs")).isEqualTo("OK");
            assertThat(waiters)
                    .allSatisfy(waiter -> assertThat(waiter.readRaw()).contains("was dropped"));
        }

        @Test
        void aBlockedClientMayNotSendWithoutLimit() {
            try (StreuServer strict = Servers.start("client-query-buffer-limit", "2mb");
                    Client client = new Client(strict.port())) {
                client.send("BLPOP k 0\r\n" + "PING\r\n".repeat((2 << 20) / 6));
                assertThat(client.readToEnd()).isEmpty();
            }
        }

        @Test
        void everyElementIsAccountedForWhenPushesRaceWithTimeOutsAndUnblocks() throws Exception {
            int elements = 3000;
            int consumers = 6;
            List<String> requests = List.of(
                    "BLPOP a b 0.001", "BRPOP b a 0.002", "BLMPOP 0.001 2 a b LEFT", "BLMOVE a b LEFT RIGHT 0.001");
            List<Client> clients =
                    Stream.generate(this::connect).limit(consumers + 3).toList();
            List<Object> ids =
                    clients.stream().map(client -> client.run("CLIENT ID")).toList();
            Queue<String> taken = new ConcurrentLinkedQueue<>();
            AtomicInteger producers = new AtomicInteger(2);
            AtomicInteger unblocked = new AtomicInteger();
            AtomicInteger errors = new AtomicInteger();
            Servers.inParallel(clients.size(), number -> {
                Client client = clients.get(number);
                Random random = new Random(number);
                if (number > consumers) {
                    try {
                        for (int element = number % 2; element < elements; element += 2) {
                            client.call("RPUSH", random.nextBoolean() ? "a" : "b", "e" + element);
                        }
                    } finally {
                        producers.decrementAndGet();
                    }
                }
                while (producers.get() > 0 && number == consumers) {
                    Object reply = client.call("CLIENT", "UNBLOCK", ids.get(random.nextInt(consumers)), "ERROR");
                    unblocked.addAndGet(((Long) reply).intValue());
                }
                while (producers.get() > 0 && number < consumers) {
                    Object reply = client.run(requests.get(random.nextInt(requests.size())));
                    if (reply instanceof List<?> pair) {
                        taken.add(pair.get(1).toString().replaceAll("\\W", ""));
                    } else if (reply instanceof Failure failure) {
                        assertThat(failure.message()).startsWith("UNBLOCKED");
                        errors.incrementAndGet();
                    }
                }
            });
            Stream.of("a", "b")
                    .flatMap(key -> main.list("LRANGE " + key + " 0 -1").stream())
                    .forEach(element -> taken.add((String) element));
            assertThat(taken.stream().sorted().toList())
                    .isEqualTo(IntStream.range(0, elements)
                            .mapToObj(i -> "e" + i)
                            .sorted()
                            .toList());
            assertThat(errors).as("errors, against the unblocks that succeeded").hasValue(unblocked.get());
        }

        @Test
        void thousandsOfWaitersTakeNoThreadsAndGetOneElementEach() {
            int count = 2000;
            int threads = Thread.activeCount();
            List<Client> waiters = Stream.generate(this::connect).limit(count).toList();
            waiters.forEach(waiter -> waiter.send("BLPOP k 0\r\n"));
            awaitBlocked(count);
            assertThat(Thread.activeCount()).isLessThan(threads + 100);
            assertThat(main.runEach(count / 2, i -> "RPUSH k " + i)).containsOnly(1L);
            main.call(Stream.concat(
                            Stream.of("RPUSH", "k"),
                            IntStream.range(count / 2, count).boxed())
                    .toArray());
            assertThat(main.run("EXISTS k")).isEqualTo(0L);
            assertThat(waiters.stream().map(Client::readRaw).distinct()).hasSize(count);
        }
    }

    @TestInstance(TestInstance.Lifecycle.PER_CLASS)
    abstract static class Scenarios {
        /** A race between event loops needs a few tries to show. */
        private static final int ROUNDS = 15;

        private final List<Client> opened = new ArrayList<>();
        Client main;

        abstract Client open();

        @BeforeEach
        void empty() {
            main = connect();
            main.run("FLUSHALL");
            awaitBlocked(0);
        }

        @AfterEach
        void disconnect() {
            opened.forEach(Client::close);
            opened.clear();
        }

        @ParameterizedTest
        @ValueSource(strings = {"BLPOP k 0", "BLMPOP 0 1 k LEFT", "BLMOVE k to LEFT LEFT 0"})
        void listWaitersAreServedInTheOrderInWhichTheyBlocked(String request) {
            List<Client> waiters =
                    Stream.generate(() -> block(request)).limit(7).toList();
            assertThat(pipeline("RPUSH k e0 e1 e2 e3", "RPUSH k e4", "RPUSH k e5 e6 e7", "LRANGE k 0 -1"))
                    .isEqualTo("[4, 1, 3, [e7]]");
            for (int i = 0; i < waiters.size(); i++) {
                assertThat(reply(waiters.get(i))).contains("e" + i);
            }
        }

        @Test
        void sortedSetWaitersAreServedInOrder() {
            List<Client> waiters = blockAll("BZPOPMIN z 0", "BZPOPMAX z 0", "BZMPOP 0 1 z MIN COUNT 5");
            assertThat(pipeline("ZADD z 1 a 2 b 3 c 4 d", "EXISTS z")).isEqualTo("[4, 0]");
            assertThat(replies(waiters)).containsExactly("[z, a, 1]", "[z, d, 4]", "[z, [[b, 2], [c, 3]]]");
        }

        @Test
        void aWaiterIsServedBeforeThePushersNextRequest() {
            for (int round = 0; round < ROUNDS; round++) {
                List<Client> waiters = blockAll("BLPOP k 0", "BRPOPLPUSH k to 0", "BRPOP k 0", "BLPOP k 0");
                assertThat(pipeline("RPUSH k a", "LLEN k", "RPUSH k b", "DEL to", "RPUSH k c", "DEL k"))
                        .isEqualTo("[1, 0, 1, 1, 1, 0]");
                assertThat(pipeline("RPUSH k d", "MULTI", "DBSIZE", "EXEC")).isEqualTo("[1, OK, QUEUED, [0]]");
                assertThat(replies(waiters)).containsExactly("[k, a]", "b", "[k, c]", "[k, d]");
            }
        }

        @Test
        void aWaiterSeesOnlyTheEndOfATransaction() {
            Client waiter = block("BLPOP k 0");
            assertThat(pipeline("MULTI", "RPUSH k a", "DEL k", "EXEC")).endsWith("[1, 1]]");
            assertThat(pipeline("MULTI", "RPUSH k a", "SET k text", "EXEC", "DEL k"))
                    .endsWith("[1, OK], 1]");
            assertThat(pipeline("MULTI", "LPUSH k b", "LPUSH k c", "BLPOP k 0", "LPUSH k d", "EXEC"))
                    .endsWith("[1, 2, [k, c], 2]]");
            assertThat(reply(waiter)).isEqualTo("[k, d]");
        }

        @Test
        void nothingBlocksInATransaction() {
            assertThat(pipeline("MULTI", "BLPOP k 0", "BLMOVE k to LEFT LEFT 0", "XREAD BLOCK 0 STREAMS s $", "EXEC"))
                    .endsWith("[null, null, null]]");
        }

        @Test
        void aWaiterOnSeveralKeysTakesFromTheOneThatWasReadyFirst() {
            List<Client> waiters = blockAll("BLPOP a b a 0", "BLPOP b a 0");
            assertThat(pipeline("MULTI", "RPUSH b 1", "RPUSH a 2 3", "EXEC", "LRANGE a 0 -1"))
                    .endsWith("[3]]");
            assertThat(replies(waiters)).containsExactly("[b, 1]", "[a, 2]");
        }

        @Test
        void waitersForAnotherTypeArePassedOver() {
            List<Client> waiters = blockAll("BZPOPMIN k 0", "XREAD BLOCK 0 STREAMS k $", "BLPOP k 0");
            assertThat(pipeline("RPUSH k a", "ZADD k 1 b", "XADD k 1-1 f v")).isEqualTo("[1, 1, 1-1]");
            assertThat(replies(waiters)).containsExactly("[k, b, 1]", "[[k, [[1-1, [f, v]]]]]", "[k, a]");
        }

        @Test
        void aChainOfMovesEndsBeforeThePushersNextRequest() {
            for (int round = 0; round < ROUNDS; round++) {
                List<Client> waiters = blockAll("BRPOPLPUSH c d 0", "BRPOPLPUSH a b 0", "BRPOPLPUSH b c 0");
                assertThat(pipeline("RPUSH a x", "LPOP d", "EXISTS a b c")).isEqualTo("[1, x, 0]");
                assertThat(replies(waiters)).containsOnly("x");
            }
        }

        @Test
        void aRingOfMovesReturnsTheElementBeforeAnyoneLooks() {
            Client other = connect();
            for (int round = 0; round < ROUNDS; round++) {
                List<Client> waiters =
                        blockAll("BRPOPLPUSH a a 0", "BRPOPLPUSH a b 0", "BRPOPLPUSH b c 0", "BRPOPLPUSH c a 0");
                assertThat(pipeline("RPUSH a x", "LRANGE a 0 -1")).isEqualTo("[1, [x]]");
                assertThat(other.run("DEL a b c")).isEqualTo(1L);
                assertThat(replies(waiters)).containsOnly("x");
            }
        }

        @Test
        void aWrongTypeAtTheDestinationLeavesTheElementToTheNextWaiter() {
            List<Client> waiters = blockAll("BLMOVE k text LEFT LEFT 0", "BLMOVE k to LEFT LEFT 0");
            assertThat(pipeline("SET text v", "RPUSH k a", "LRANGE to 0 -1")).isEqualTo("[OK, 1, [a]]");
            assertThat(waiters.get(0).readRaw()).startsWith("-WRONGTYPE");
            assertThat(reply(waiters.get(1))).isEqualTo("a");
        }

        @ParameterizedTest
        @ValueSource(ints = {1, 12_000})
        void aListThatArrivesWholeWakesItsWaiters(int length) {
            String element = "e".repeat(60);
            main.runEach(length, i -> "RPUSH from " + element);
            Object dump = main.run("DUMP from");
            for (String arrival : List.of("COPY from k", "RENAME from k", "RESTORE k", "MOVE k 0")) {
                Client waiter = block("BLPOP k 0");
                Client sender = connect();
                if (arrival.startsWith("MOVE")) {
                    sender.run("SELECT 1");
                }
                if (!arrival.contains("from")) {
                    sender.call("RESTORE", "k", 0, dump);
                }
                if (!arrival.startsWith("RESTORE")) {
                    sender.run(arrival);
                }
                assertThat(main.run("LLEN k")).as(arrival).isEqualTo(length - 1L);
                assertThat(waiter.read()).isEqualTo(List.of("k", element));
                main.run("DEL k");
            }
        }

        @Test
        void aStoredSortedSetWakesItsWaiters() {
            Client waiter = block("BZPOPMAX z 0");
            assertThat(pipeline("ZADD from 1 a 2 b", "ZUNIONSTORE z 1 from", "ZCARD z"))
                    .isEqualTo("[2, 2, 1]");
            assertThat(reply(waiter)).isEqualTo("[z, b, 2]");
        }

        @ParameterizedTest
        @ValueSource(strings = {"FLUSHALL", "FLUSHDB", "DEL s", "SET s text", "PEXPIRE s 1", "XGROUP DESTROY s g"})
        void consumersAreToldWhenTheirGroupIsGone(String removal) {
            main.run("XGROUP CREATE s g $ MKSTREAM");
            Client reader = block("XREAD BLOCK 0 STREAMS s $");
            String request = "XREADGROUP GROUP g c BLOCK 0 STREAMS s >";
            List<Client> consumers = blockAll(request, request);
            main.run(removal);
            for (Client consumer : consumers) {
                assertThat(consumer.read())
                        .isEqualTo(new Failure(
                                removal.startsWith("XGROUP")
                                        ? "NOGROUP the consumer group this client was blocked on no longer exists"
                                        : "UNBLOCKED the stream key no longer exists"));
            }
            pipeline("DEL s", "XADD s 1-1 f v");
            assertThat(reply(reader)).isEqualTo("[[s, [[1-1, [f, v]]]]]");
        }

        @Test
        void theDollarStandsForTheLastIdWhenTheWaitBegan() {
            main.run("XADD s 1-0 f old");
            List<Client> readers = blockAll(
                    "XREAD BLOCK 0 STREAMS s 3-0",
                    "XREAD BLOCK 0 STREAMS other s $ $",
                    "XREAD COUNT 1 BLOCK 0 STREAMS s $");
            pipeline("MULTI", "XADD s 2-0 f a", "XADD s 3-0 f b", "EXEC", "XADD s 4-0 f c");
            assertThat(replies(readers))
                    .containsExactly(
                            "[[s, [[4-0, [f, c]]]]]",
                            "[[s, [[2-0, [f, a]], [3-0, [f, b]]]]]",
                            "[[s, [[2-0, [f, a]]]]]");
        }

        @Test
        void eachGroupGivesAnEntryToItsOldestConsumer() {
            pipeline("XGROUP CREATE s g $ MKSTREAM", "XGROUP CREATE s h $");
            List<Client> consumers = blockAll(
                    "XREADGROUP GROUP g one BLOCK 0 STREAMS s >",
                    "XREADGROUP GROUP g two BLOCK 0 STREAMS s >",
                    "XREADGROUP GROUP h one BLOCK 0 NOACK STREAMS s >");
            assertThat(pipeline("XADD s 1-0 f a", "XADD s 2-0 f b", "XPENDING s g"))
                    .endsWith("[2, 1-0, 2-0, [[one, 1], [two, 1]]]]");
            assertThat(replies(consumers))
                    .containsExactly("[[s, [[1-0, [f, a]]]]]", "[[s, [[2-0, [f, b]]]]]", "[[s, [[1-0, [f, a]]]]]");
        }

        @Test
        void aWaitEndsWithNothingWhenItsTimeIsUp() {
            main.run("XGROUP CREATE s g $ MKSTREAM");
            List<String> requests = List.of(
                    "BLPOP k 0.02",
                    "BRPOP k 0.02",
                    "BLMOVE k to LEFT LEFT 0.02",
                    "BRPOPLPUSH k to 0.02",
                    "BLMPOP 0.02 1 k LEFT",
                    "BZPOPMIN k 0.02",
                    "BZPOPMAX k 0.02",
                    "BZMPOP 0.02 1 k MIN",
                    "XREAD BLOCK 20 STREAMS s $",
                    "XREADGROUP GROUP g c BLOCK 20 STREAMS s >");
            List<Client> waiters =
                    Stream.generate(this::connect).limit(requests.size()).toList();
            long startNanos = System.nanoTime();
            IntStream.range(0, requests.size()).forEach(i -> waiters.get(i).send(requests.get(i) + "\r\n"));
            assertThat(waiters.stream().map(Client::readRaw)).containsOnly("*-1\r\n");
            assertThat(Duration.ofNanos(System.nanoTime() - startNanos)).isGreaterThan(Duration.ofMillis(18));
            assertThat(pipeline("RPUSH k a", "LLEN k")).isEqualTo("[1, 1]");
        }

        @Test
        void aClientCanBeUnblockedOnce() {
            Client waiter = connect();
            String unblock = "CLIENT UNBLOCK " + waiter.run("CLIENT ID");
            assertThat(main.run(unblock)).isEqualTo(0L);
            block(waiter, "BLPOP k 0");
            assertThat(pipeline(unblock, unblock, "RPUSH k a", "LPOP k")).isEqualTo("[1, 0, 1, a]");
            assertThat(waiter.readRaw()).isEqualTo("*-1\r\n");
            block(waiter, "XREAD BLOCK 0 STREAMS s $");
            assertThat(main.run(unblock + " ERROR")).isEqualTo(1L);
            assertThat(waiter.read()).isEqualTo(new Failure("UNBLOCKED client unblocked via CLIENT UNBLOCK"));
        }

        @Test
        void aKilledClientTakesNothing() {
            for (int round = 0; round < ROUNDS; round++) {
                Client victim = connect();
                Object id = victim.run("CLIENT ID");
                block(victim, "BLPOP k 0");
                Client next = block("BLPOP k 0");
                assertThat(pipeline("CLIENT KILL ID " + id, "RPUSH k a b", "LPOP k"))
                        .isEqualTo("[1, 2, b]");
                assertThat(reply(next)).isEqualTo("[k, a]");
                assertThat(victim.readToEnd()).isEmpty();
                awaitBlocked(0);
            }
        }

        @Test
        void clientsThatHaveLeftTakeNothing() {
            List<Client> waiters = blockAll("BLPOP k 0", "BLPOP k 0\r\nSET later v", "BLPOP k 0");
            waiters.get(0).close();
            waiters.get(1).shutDownOutput();
            assertThat(waiters.get(1).readToEnd()).isEmpty();
            awaitBlocked(1);
            assertThat(pipeline("RPUSH k a b", "LLEN k", "EXISTS later")).isEqualTo("[2, 1, 0]");
            assertThat(reply(waiters.get(2))).isEqualTo("[k, a]");
        }

        @Test
        void aClientIsSeenToLeaveBehindALongPipeline() {
            Client waiter = block("BLPOP k 0");
            String request = Client.encode("SET", "later", "v".repeat(1 << 20));
            for (int i = 0; i < 48; i++) { // This is more than the sockets can hold.
                waiter.send(request);
            }
            waiter.close();
            awaitBlocked(0);
            assertThat(pipeline("RPUSH k a", "LLEN k")).isEqualTo("[1, 1]");
        }

        @Test
        void requestsBehindABlockedOneWaitForIt() {
            Client waiter = block("PING\r\nBLPOP k 0\r\nINCR n\r\nBLPOP k 0");
            assertThat(waiter.read()).isEqualTo("PONG");
            waiter.send("INCR n\r\n");
            assertThat(pipeline("GET n", "RPUSH k a")).isEqualTo("[null, 1]");
            assertThat(reply(waiter) + reply(waiter)).isEqualTo("[k, a]1");
            assertThat(pipeline("GET n", "RPUSH k b")).isEqualTo("[1, 1]");
            assertThat(reply(waiter) + reply(waiter)).isEqualTo("[k, b]2");
        }

        @Test
        void aBlockedClientIsListedAsOne() {
            Client waiter = block("BLPOP k 0");
            assertThat((String) main.run("CLIENT LIST")).containsOnlyOnce("flags=b");
            main.run("RPUSH k a");
            assertThat(reply(waiter)).isEqualTo("[k, a]");
            assertThat((String) main.run("CLIENT LIST")).doesNotContain("flags=b");
            assertThat(main.info("blocked_clients")).isZero();
        }

        Client connect() {
            Client client = open();
            opened.add(client);
            return client;
        }

        /** Returns once the server counts the client as blocked. */
        Client block(Client client, String request) {
            long before = main.info("blocked_clients");
            client.send(request + "\r\n");
            awaitBlocked(before + 1);
            return client;
        }

        void awaitBlocked(long count) {
            await().pollInSameThread()
                    .pollDelay(Duration.ZERO)
                    .pollInterval(Duration.ofMillis(1))
                    .atMost(Duration.ofSeconds(30))
                    .until(() -> main.info("blocked_clients"), blocked -> blocked == count);
        }

        private Client block(String request) {
            return block(connect(), request);
        }

        private List<Client> blockAll(String... requests) {
            return Arrays.stream(requests).map(this::block).toList();
        }

        /** Sends the requests in one write, and returns the text of their replies. */
        private String pipeline(String... requests) {
            return main.runEach(requests.length, i -> requests[i]).toString();
        }

        private static String reply(Client client) {
            return String.valueOf(client.read());
        }

        private static List<String> replies(List<Client> clients) {
            return clients.stream().map(Scenarios::reply).toList();
        }
    }
}
