package io.streu.options;

import static io.streu.options.Option.Trait.COMPUTED_DEFAULT;
import static io.streu.options.Option.Trait.LIVE;
import static io.streu.options.Option.declare;

import io.streu.store.EvictionPolicy;
import io.streu.store.Store;
import io.streu.type.collection.Packing;
import io.streu.type.hyperloglog.SparseLimit;
import io.streu.type.list.ListPacking;
import io.streu.type.stream.Trimming;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToIntFunction;

/** The options that decide how memory is used. */
public final class MemoryOptions {
    static final List<Option<?>> ALL = new ArrayList<>();

    private static final MemoryDefaults DEFAULTS = new MemoryDefaults(Store.MACHINE_BYTES);
    private static final Format<Integer> COUNT = Format.integer(0, Integer.MAX_VALUE);
    private static final Format<Long> LENGTH = Format.bytes(0, Long.MAX_VALUE);

    public static final Option<Long> MAXMEMORY = declare(
            ALL,
            "maxmemory",
            LENGTH,
            String.valueOf(DEFAULTS.dataBytes()),
            "The limit on records and tables; 0 is none. By default, 65% of the container's or machine's memory, and a smaller share of less than 683 MB.",
            LIVE,
            COMPUTED_DEFAULT);

    public static final Option<EvictionPolicy> MAXMEMORY_POLICY = declare(
            ALL,
            "maxmemory-policy",
            Format.oneOf(EvictionPolicy.values(), EvictionPolicy::label),
            "s3-fifo",
            "Which keys are evicted at the limit: s3-fifo, or one of Redis's eight policies.",
            LIVE);

    private static final Option<String> MAXMEMORY_CLIENTS = declare(
            ALL,
            "maxmemory-clients",
            bytesOrPercent(),
            String.valueOf(DEFAULTS.clientBytes()),
            "The limit on all clients' buffers together, past which the largest are cut off; 0 is none. It may be a percentage of maxmemory."
                    + " By default, an eighth of the container's or machine's memory after 128 MB.",
            LIVE,
            COMPUTED_DEFAULT);

    public static final Option<Integer> TRACKING_KEYS = declare(
            ALL,
            "tracking-table-max-keys",
            COUNT,
            "1000000",
            "The most keys that CLIENT TRACKING remembers, past which old ones are invalidated; 0 is no limit.",
            LIVE);

    public static final Option<Long> TRACKING_BYTES = declare(
            ALL,
            "tracking-table-max-memory",
            LENGTH,
            String.valueOf(Runtime.getRuntime().maxMemory() / 4),
            "The same limit in bytes; 0 is none. By default, a quarter of the Java heap.",
            LIVE,
            COMPUTED_DEFAULT);

    private static final Option<Integer> HASH_ENTRIES = declare(
            ALL,
            "hash-max-listpack-entries",
            COUNT,
            String.valueOf(Packing.STANDARD.hashEntries()),
            "The most fields in a packed hash. Also called hash-max-ziplist-entries.",
            LIVE);

    private static final Option<Long> HASH_VALUE = declare(
            ALL,
            "hash-max-listpack-value",
            LENGTH,
            String.valueOf(Packing.STANDARD.hashBytes()),
            "The longest field or value in a packed hash. Also called hash-max-ziplist-value.",
            LIVE);

    private static final Option<Integer> INTSET_ENTRIES = declare(
            ALL,
            "set-max-intset-entries",
            COUNT,
            String.valueOf(Packing.STANDARD.integers()),
            "The most members in a packed set of integers.",
            LIVE);

    private static final Option<Integer> SET_ENTRIES = declare(
            ALL,
            "set-max-listpack-entries",
            COUNT,
            String.valueOf(Packing.STANDARD.setEntries()),
            "The most members in any other packed set.",
            LIVE);

    private static final Option<Long> SET_VALUE = declare(
            ALL,
            "set-max-listpack-value",
            LENGTH,
            String.valueOf(Packing.STANDARD.setBytes()),
            "The longest member of such a set.",
            LIVE);

    private static final Option<Integer> ZSET_ENTRIES = declare(
            ALL,
            "zset-max-listpack-entries",
            COUNT,
            String.valueOf(Packing.STANDARD.sortedEntries()),
            "The most members in a packed sorted set. Also called zset-max-ziplist-entries.",
            LIVE);

    private static final Option<Long> ZSET_VALUE = declare(
            ALL,
            "zset-max-listpack-value",
            LENGTH,
            String.valueOf(Packing.STANDARD.sortedBytes()),
            "The longest member of a packed sorted set. Also called zset-max-ziplist-value.",
            LIVE);

    private static final Option<Integer> LIST_SIZE = declare(
            ALL,
            "list-max-listpack-size",
            Format.integer(Integer.MIN_VALUE, Integer.MAX_VALUE),
            String.valueOf(ListPacking.STANDARD.size()),
            "The most elements in a packed list, or -1 to -5 for a size of 4 to 64 KB. Also called list-max-ziplist-size.",
            LIVE);

    private static final Option<Integer> STREAM_BLOCK = declare(
            ALL,
            "stream-node-max-entries",
            COUNT,
            String.valueOf(Trimming.Block.STANDARD.entries()),
            "How many entries at a time an approximate trim takes off a stream.",
            LIVE);

    private static final Option<Long> HLL_SPARSE_BYTES = declare(
            ALL,
            "hll-sparse-max-bytes",
            LENGTH,
            String.valueOf(SparseLimit.STANDARD.maxBytes()),
            "The size past which a HyperLogLog becomes dense.",
            LIVE);

    private MemoryOptions() {}

    /** The settings of the value types. */
    public static List<Record> typeSettings(Configuration configuration) {
        ToIntFunction<Option<Long>> length = option -> Math.clamp(configuration.get(option), 0, Integer.MAX_VALUE);
        return List.of(
                new Packing(
                        configuration.get(HASH_ENTRIES),
                        length.applyAsInt(HASH_VALUE),
                        configuration.get(INTSET_ENTRIES),
                        configuration.get(SET_ENTRIES),
                        length.applyAsInt(SET_VALUE),
                        configuration.get(ZSET_ENTRIES),
                        length.applyAsInt(ZSET_VALUE)),
                new ListPacking(configuration.get(LIST_SIZE)),
                new Trimming.Block(configuration.get(STREAM_BLOCK)),
                new SparseLimit(length.applyAsInt(HLL_SPARSE_BYTES)));
    }

    public static long clientBytes(Configuration configuration) {
        String limit = configuration.get(MAXMEMORY_CLIENTS);
        long number = Long.parseLong(limit.replace("%", ""));
        return limit.endsWith("%") ? configuration.get(MAXMEMORY) / 100 * number : number;
    }

    private static Format<String> bytesOrPercent() {
        return new Format<>(
                "BYTES|N%",
                text -> text.matches("(100|[1-9]?\\d)%") ? text : Long.toString(Format.parseBytes(text)), text -> text);
    }
}
