package io.streu.table;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.streu.hash.Draws;
import io.streu.hash.HashFamily;
import io.streu.hash.HashFunction;
import io.streu.hash.Key;
import io.streu.memory.Account;
import io.streu.table.strategy.Strategy;
import io.streu.table.strategy.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One table on its own, over records that are nothing but keys. */
final class Bare implements AutoCloseable {
    Table table;
    private final Sandbox sandbox = new Sandbox(-1);
    final Account account = sandbox.account;

    static Draws draws(HashFamily family, long seed) {
        return new Draws(family, 1 << 20, new SplittableRandom(seed));
    }

    void build(Strategy strategy, int buckets, IntFunction<HashFunction> functions) {
        build(strategy, buckets, functions, 2);
    }

    void build(Strategy strategy, int buckets, IntFunction<HashFunction> functions, int choices) {
        table = sandbox.table(strategy, buckets, functions, 0, choices);
    }

    Rebuilder rebuilder() {
        return sandbox.rebuilder();
    }

    Key key(Object name) {
        return sandbox.key(name.toString().getBytes(ISO_8859_1));
    }

    long record(Object name) {
        return sandbox.record(name.toString().getBytes(ISO_8859_1));
    }

    boolean insert(Object name) {
        long record = record(name);
        return table.insert(key(name), record);
    }

    void insertAll(String names) {
        Stream.of(names.split(" ", -1))
                .forEach(name -> assertThat(insert(name)).as(name).isTrue());
    }

    int find(Object name) {
        return table.find(key(name));
    }

    void remove(Object name) {
        table.remove(find(name));
    }

    /** The places that a search probes. */
    List<Integer> trail(Object name) {
        List<Integer> places = new ArrayList<>();
        table.find(key(name), (place, index) -> {
            if (place.isProbe()) {
                places.add(index);
            }
        });
        return places;
    }

    String keyAt(int slot) {
        return table.get(slot) == 0 ? "_" : sandbox.key(table.get(slot)).toString();
    }

    /** In the table's own order. */
    List<String> keys() {
        return IntStream.iterate(table.after(Table.ABSENT), slot -> slot != Table.ABSENT, table::after)
                .mapToObj(this::keyAt)
                .toList();
    }

    String picture() {
        return IntStream.range(0, table.slots()).mapToObj(this::keyAt).collect(Collectors.joining(" "));
    }

    @Override
    public void close() {
        sandbox.close();
    }
}
