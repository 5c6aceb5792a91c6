package io.streu.benchmarks;

import io.lettuce.core.api.sync.RedisCommands;
import io.streu.client.StreuClient;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import redis.clients.jedis.ConnectionPoolConfig;

/** Races our client against pooled Jedis and Lettuce, with blocking calls to one server: nine GETs to a SET. */
public final class Clients {
    private static final int KEYS = 10_000;
    private static final int WARM_UP_ROUNDS = 5;
    private static final int ROUNDS = 11;
    private static final long ROUND_MILLIS = 300;
    private static final String VALUE = "x".repeat(32);
    private static final List<String> NAMES =
            IntStream.range(0, KEYS).mapToObj(key -> "key:" + key).toList();

    private record Contender(String name, UnaryOperator<String> get, BiConsumer<String, String> set) {}

    private Clients() {}

    /** The argument is the server's port. */
    public static void main(String[] arguments) throws InterruptedException {
        int port = Integer.parseInt(arguments[0]);
        ConnectionPoolConfig pool = new ConnectionPoolConfig();
        pool.setMaxTotal(64);
        pool.setMaxIdle(64);
        try (StreuClient streu = StreuClient.connect("redis://127.0.0.1:" + port);
                redis.clients.jedis.RedisClient jedis = redis.clients.jedis.RedisClient.builder()
                        .hostAndPort("127.0.0.1", port)
                        .poolConfig(pool)
                        .build();
                io.lettuce.core.RedisClient lettuce = io.lettuce.core.RedisClient.create("redis://127.0.0.1:" + port)) {
            io.streu.client.Keyspace<String, String> ours = streu.keyspace();
            RedisCommands<String, String> shared = lettuce.connect().sync();
            NAMES.forEach(name -> ours.put(name, VALUE));
            List<Contender> all = List.of(
                    new Contender("streu", key -> ours.get(key).orElseThrow(), ours::put),
                    new Contender("jedis", jedis::get, jedis::set),
                    new Contender("lettuce", shared::get, shared::set));
            race("64 threads", all, Thread.ofPlatform(), 64);
            race("1,000 virtual threads", all, Thread.ofVirtual(), 1000);
            race("one caller", all, Thread.ofPlatform(), 1);
            race("one virtual thread", all, Thread.ofVirtual(), 1);
        }
    }

    /** The clients take short turns, so that a change in the machine's speed touches all alike. It prints medians and quartiles. */
    private static void race(String title, List<Contender> all, Thread.Builder threads, int callers)
            throws InterruptedException {
        double[][] rates = new double[all.size()][ROUNDS];
        for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
            for (int i = 0; i < all.size(); i++) {
                rates[i][Math.max(0, round)] = rate(all.get(i), threads, callers);
            }
        }
        StringBuilder line = new StringBuilder(title + ":");
        for (int i = 0; i < all.size(); i++) {
            Arrays.sort(rates[i]);
            double median = rates[i][ROUNDS / 2];
            double slow = rates[i][ROUNDS / 4];
            double fast = rates[i][ROUNDS - 1 - ROUNDS / 4];
            line.append("  ").append(all.get(i).name());
            line.append(
                    callers == 1
                            ? " %.1f us (%.1f to %.1f)".formatted(1e6 / median, 1e6 / fast, 1e6 / slow)
                            : " %,.0f/s (%,.0f to %,.0f)".formatted(median, slow, fast));
        }
        System.out.println(line);
    }

    private static double rate(Contender contender, Thread.Builder threads, int callers) throws InterruptedException {
        LongAdder calls = new LongAdder();
        long start = System.nanoTime();
        Runnable caller = () -> {
            while (System.nanoTime() - start < TimeUnit.MILLISECONDS.toNanos(ROUND_MILLIS)) {
                int draw = ThreadLocalRandom.current().nextInt(10 * KEYS);
                if (draw < KEYS) {
                    contender.set().accept(NAMES.get(draw), VALUE);
                } else if (!VALUE.equals(contender.get().apply(NAMES.get(draw % KEYS)))) {
                    throw new IllegalStateException("a wrong reply");
                }
                calls.increment();
            }
        };
        for (Thread thread :
                Stream.generate(() -> threads.start(caller)).limit(callers).toList()) {
            thread.join();
        }
        return calls.doubleValue() * 1e9 / (double) (System.nanoTime() - start);
    }
}
