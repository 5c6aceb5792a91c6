package io.streu.benchmarks;

import static java.util.Objects.requireNonNull;

import io.streu.command.Server;
import io.streu.node.Registry;
import io.streu.node.Stores;
import io.streu.options.Configuration;
import io.streu.persistence.rdb.Saver;
import io.streu.store.Store;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** GETs or SETs of random keys, from the request's bytes to the reply's. With {@code -t 2}, two threads share the store. */
@State(Scope.Thread)
@BenchmarkMode(Mode.Throughput)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@OperationsPerInvocation(Pipeline.DEPTH)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(
        value = 1,
        jvmArgsAppend = {
            "--enable-native-access=ALL-UNNAMED",
            "-XX:+UseSerialGC",
            "-XX:-ClipInlining",
            "-XX:MaxInlineLevel=30"
        })
public class GetSetBenchmark {
    /** The store, with as many locks as a server with two threads has. */
    @State(Scope.Benchmark)
    public static class Shared {
        /** One key is as hot as a key can be. */
        @Param({"1", "10000", "10000000"})
        public int keys;

        private final Store store = Stores.seeded(Store.locksFor(2), 1);
        private final Server server = new Server(
                store,
                Registry.standard().newCommandTable(),
                new Saver(store, null, Map::of),
                new Configuration(),
                "benchmark",
                (save, force) -> new CompletableFuture<>());

        @Setup
        public void fill() {
            try (Engine engine = new Engine(server);
                    Pipeline sets = Pipeline.ofSets()) {
                for (int key = 0; key < keys; key += Pipeline.DEPTH) {
                    for (int request = 0; request < Pipeline.DEPTH; request++) {
                        sets.setKey(request, key + request);
                    }
                    engine.run(sets.buffer());
                }
            }
        }

        @TearDown
        public void close() {
            store.close();
        }
    }

    private final Pipeline gets = Pipeline.ofGets();
    private final Pipeline sets = Pipeline.ofSets();
    private @Nullable Engine engine;

    @Setup
    public void open(Shared shared) {
        engine = new Engine(shared.server);
    }

    @TearDown
    public void close() {
        gets.close();
        sets.close();
        requireNonNull(engine).close();
    }

    @Benchmark
    public long get(Shared shared) {
        return runOnRandomKeys(gets, shared.keys);
    }

    @Benchmark
    public long set(Shared shared) {
        return runOnRandomKeys(sets, shared.keys);
    }

    private long runOnRandomKeys(Pipeline pipeline, int keys) {
        for (int request = 0; request < Pipeline.DEPTH; request++) {
            pipeline.setKey(request, ThreadLocalRandom.current().nextInt(keys));
        }
        return requireNonNull(engine).run(pipeline.buffer());
    }
}
