package io.streu.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.StreuServer;
import io.streu.table.strategy.Strategy;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The test that each family of commands inherits. It sends the same random commands to Streu and to a real redis-server, and
 * compares the replies byte for byte, and then the key events. Each seed has another strategy, and the protocols alternate.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
public abstract class SameAsRedis {
    private static final int STEPS = Integer.getInteger("steps", 1000);
    private static final int STEPS_PER_PIPELINE = 20;

    protected RedisServer redis;
    protected StreuServer streu;
    protected Client ours;
    protected Client theirs;

    protected abstract Grammar grammar();

    protected RedisServer startRedis(Path folder) {
        return new RedisServer(folder);
    }

    /** Gives both servers the settings and the keys with which a seed starts. */
    protected void prepare(long seed) {}

    /** Takes out of a reply what the two servers need not share, such as an order or a time. */
    protected String normalize(List<String> request, String reply) {
        return reply;
    }

    /** Whether a request is fit to be sent. Redis has faults too. */
    protected boolean admits(List<String> request) {
        return true;
    }

    /** Whether a request might wait, and is therefore sent in a transaction, where it does not. */
    protected boolean needsTransaction(List<String> request) {
        return false;
    }

    @BeforeAll
    void start(@TempDir Path folder) {
        redis = startRedis(folder);
        streu = Servers.start();
    }

    @BeforeEach
    void connect() {
        ours = new Client(streu.port());
        theirs = redis.connect();
        compare("FLUSHALL");
        assertThat(ours.run("KEYSPACE ALTER 0 STRATEGY swiss")).isEqualTo("OK");
    }

    @AfterEach
    void disconnect() {
        ours.close();
        theirs.close();
    }

    @AfterAll
    void stop() {
        if (redis != null) {
            redis.close();
            streu.close();
        }
    }

    static LongStream seeds() {
        return LongStream.range(0, Long.getLong("seeds", Strategy.values().length));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void randomCommands(long seed) {
        Strategy strategy = Strategy.values()[(int) (seed % Strategy.values().length)];
        assertThat(ours.run("KEYSPACE ALTER 0 STRATEGY " + strategy)).isEqualTo("OK");
        compare("CONFIG SET notify-keyspace-events KEg$lshztm");
        Stream.of(ours, theirs).forEach(client -> client.call("HELLO", 2 + seed % 2));
        prepare(seed);
        SplittableRandom random = new SplittableRandom(seed);
        try (Client ourListener = new Client(streu.port());
                Client theirListener = redis.connect()) {
            assertThat(ourListener.run("PSUBSCRIBE __keyevent*"))
                    .isEqualTo(theirListener.run("PSUBSCRIBE __keyevent*"));
            for (int step = 0; step < STEPS; step += STEPS_PER_PIPELINE) {
                List<List<String>> requests = Stream.generate(() -> grammar().next(random))
                        .filter(this::admits)
                        .filter(request -> strategy != Strategy.DIRECT || hasOnlyNumbersAsKeys(request))
                        .limit(STEPS_PER_PIPELINE)
                        .flatMap(request -> needsTransaction(request)
                                ? Stream.of(List.of("MULTI"), request, List.of("EXEC"))
                                : Stream.of(request))
                        .toList();
                compare(requests);
                assertThat(eventsOf(ourListener)).as(() -> abridged(requests)).isEqualTo(eventsOf(theirListener));
            }
        }
    }

    /** Compares the replies to one command, whose words are separated by spaces. */
    protected final void compare(String line) {
        compare(List.of(List.of(line.split(" ", -1))));
    }

    protected final void compare(List<List<String>> requests) {
        String pipeline =
                requests.stream().map(words -> Client.encode(words.toArray())).collect(Collectors.joining());
        ours.send(pipeline);
        theirs.send(pipeline);
        for (int i = 0; i < requests.size(); i++) {
            List<List<String>> sent = requests.subList(0, i + 1);
            assertThat(normalize(sent.getLast(), ours.readRaw()))
                    .as(() -> abridged(sent.reversed()))
                    .isEqualTo(normalize(sent.getLast(), theirs.readRaw()));
        }
    }

    protected static boolean isOneOf(List<String> request, String names) {
        return request.getFirst().matches("(?i)" + names);
    }

    protected static String sortedLines(String reply) {
        return reply.lines().sorted().collect(Collectors.joining(" "));
    }

    /** Whether Redis keeps the sign of a score of zero depends on the encoding. */
    protected static String withUnsignedZeros(String reply) {
        return reply.replace("$2\r\n-0\r\n", "$1\r\n0\r\n").replace(",-0\r\n", ",0\r\n");
    }

    /** A direct keyspace refuses any other key, so the grammars use small numbers as keys. */
    private boolean hasOnlyNumbersAsKeys(List<String> request) {
        return !(ours.call(Stream.concat(Stream.of("COMMAND", "GETKEYS"), request.stream())
                                .toArray())
                        instanceof List<?> keys)
                || keys.stream().allMatch(key -> key.toString().matches("0|[1-9]\\d{0,3}"));
    }

    private static List<String> eventsOf(Client listener) {
        listener.send("PING\r\n");
        return Stream.generate(() -> (List<?>) listener.read())
                .takeWhile(reply -> !reply.getFirst().equals("pong"))
                .map(message -> (message.get(2) + " " + message.get(3)).replace("__keyevent@0__:", ""))
                .toList();
    }

    private static String abridged(List<List<String>> requests) {
        return requests.toString().replaceAll("(.)\\1{20,}+", "$1...");
    }
}
