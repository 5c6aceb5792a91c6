package io.streu.command;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.memory.Buffer;
import io.streu.node.Registry;
import io.streu.persistence.effect.EffectBatch;
import io.streu.persistence.effect.EffectReader;
import io.streu.persistence.effect.EffectWriter;
import io.streu.persistence.effect.StagedValue;
import io.streu.persistence.rdb.SlicedValue;
import io.streu.store.Access;
import io.streu.store.Change;
import io.streu.store.ChangeListener;
import io.streu.store.Draft;
import io.streu.store.Entry;
import io.streu.store.Keyspace;
import io.streu.testing.Grammar;
import io.streu.type.collection.Packing;
import io.streu.type.hash.FieldExpiryTest;
import io.streu.type.list.ListPacking;
import io.streu.type.list.ListTest;
import io.streu.type.sortedset.SortedSetTest;
import io.streu.type.stream.StreamsTest;
import java.io.IOException;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** While random commands change values of each type, every way of copying them must give the right content: effects, exports and COPY. */
@Tag("long")
class CopiesTest {
    private static final List<String> KEYS = List.of("1", "2", "3", "4", "5");

    @AutoClose
    private final LocalServer local = new LocalServer(Registry.standard());

    @AutoClose
    private final LocalServer replica = new LocalServer(Registry.standard());

    private final LocalServer.Caller client = local.new Caller();
    private final LocalServer.Caller copier = local.new Caller();
    private final LocalServer.Caller reader = replica.new Caller();
    private final EffectWriter effects = new EffectWriter();

    @BeforeEach
    void listen() {
        local.store.setLargeBytes(1500);
        local.store.types().configure(new Packing(4, 16, 4, 4, 16, 4, 16));
        local.store.types().configure(new ListPacking(4));
        local.store.addListener(new ChangeListener() {
            @Override
            public void after(Entry entry, Change change) {
                effects.change(entry, change);
            }
        });
    }

    @AfterEach
    void disconnect() {
        effects.close();
        Stream.of(client, copier, reader).forEach(LocalServer.Caller::close);
    }

    static Object[][] types() {
        return new Object[][] {
            {"RPUSH 1 element#", ListTest.GRAMMAR},
            {"ZADD 1 # m#", SortedSetTest.GRAMMAR},
            {"XADD 1 1-* f some-text-of-a-usual-length-#", StreamsTest.GRAMMAR},
            {"HSETEX 1 EXAT 400000# FIELDS 1 f# v", FieldExpiryTest.GRAMMAR}
        };
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("types")
    void aReplicaAnExportAndACopyAgreeWithTheOriginal(String filler, Grammar grammar) throws IOException {
        SplittableRandom random = new SplittableRandom(1);
        Runnable disturb = () -> {
            for (int i = 0; i < 25; i++) {
                client.run("MULTI"); // Nothing blocks in a transaction.
                client.call(grammar.next(random));
                client.run("EXEC");
            }
            local.finishBackgroundWork();
        };
        for (int round = 0; round < 12; round++) {
            client.run("DEL 1");
            IntStream.range(0, round % 4 == 0 ? 6000 : 300).forEach(i -> client.run(filler.replace("#", "" + i)));
            client.run("XGROUP CREATE 1 g 0");
            client.run("XREADGROUP GROUP g bob COUNT 4000 STREAMS 1 >");
            exportWhile(disturb);
            copier.submit(List.of("COPY", "1", "copy", "REPLACE"));
            while (copier.takeTurn()) {
                disturb.run();
            }
            if (copier.finish().equals(":1\r\n")) {
                assertThat(contentOf(client, "copy").equals(contentOf(client, "1")))
                        .isTrue();
            }
            replicate();
            KEYS.forEach(key -> assertThat(contentOf(reader, key).equals(contentOf(client, key)))
                    .as(key)
                    .isTrue());
        }
    }

    /** What is exported is checked by giving it to a key. */
    private void exportWhile(Runnable disturb) throws IOException {
        List<String> expected = contentOf(client, "1");
        Keyspace keyspace = local.store.keyspaces().first();
        SlicedValue[] value = new SlicedValue[1];
        StagedValue[] copy = new StagedValue[1];
        new Access(local.store).withKey(keyspace, "1", entry -> {
            value[0] = new SlicedValue(entry);
            copy[0] = new StagedValue(keyspace, entry.type(), entry.type().codeOf(entry));
        });
        try (SlicedValue slices = value[0];
                StagedValue staged = copy[0]) {
            disturb.run();
            for (Buffer next; (next = slices.next()) != null; disturb.run()) {
                try (Buffer slice = next) {
                    staged.add(slice.view());
                }
            }
            Draft result = staged.result();
            new Access(local.store).withKey(keyspace, "exported", entry -> entry.set(result, Entry.NEVER));
        }
        assertThat(contentOf(client, "exported").equals(expected)).isTrue();
    }

    private void replicate() throws IOException {
        try (EffectBatch batch = new EffectBatch();
                EffectReader applier = new EffectReader(replica.store)) {
            effects.moveTo(batch);
            applier.apply(batch.encode(), (shard, keyspace) -> true);
        }
    }

    private static List<String> contentOf(LocalServer.Caller caller, String key) {
        List<String> fields = caller.run("HKEYS " + key)
                .lines()
                .filter(line -> !line.matches("[$*-].*"))
                .sorted()
                .toList();
        return Stream.concat(
                        Stream.of("LRANGE # 0 -1", "ZRANGE # 0 -1 WITHSCORES", "XINFO STREAM # FULL COUNT 0")
                                .map(line ->
                                        caller.run(line.replace("#", key)).replaceAll("radix-tree-\\w+\r\n:\\d+", "")),
                        fields.stream()
                                .map(field -> field
                                        + caller.run("HGET " + key + " " + field)
                                        + caller.run("HPEXPIRETIME " + key + " FIELDS 1 " + field)))
                .toList();
    }
}
