package io.streu.table.strategy;

import java.util.Locale;
import java.util.function.Function;

/** The collision strategies: each one's table, its usual and its highest load factor, and its theory. */
@SuppressWarnings("ImmutableEnumChecker") // the functions capture nothing
public enum Strategy {
    SWISS(SwissTable::new, 0.875, 0.99, Theory.NONE),
    CHAINING(ChainingTable::new, 1, 8, Theory.CHAINING),
    COALESCED(CoalescedTable::new, 0.9, 1, Theory.COALESCED),
    LINEAR(LinearTable::new, 0.75, 0.99, Theory.LINEAR),
    ROBINHOOD(RobinHoodTable::new, 0.85, 0.99, Theory.ROBIN_HOOD),
    QUADRATIC(QuadraticTable::new, 0.8, 0.99, Theory.QUADRATIC),
    DOUBLE(DoubleHashingTable::new, 0.8, 0.99, Theory.UNIFORM),
    CUCKOO(CuckooTable::new, 0.9, 0.99, Theory.CUCKOO),
    PERFECT(PerfectTable::new, 1, 1, Theory.PERFECT),
    LINKED(LinkedTable::new, 1, 8, Theory.CHAINING),
    DIRECT(DirectTable::new, 1, 1, Theory.DIRECT);

    private final Function<TableSpec, Table> constructor;
    private final double defaultLoad;
    private final double maxLoad;
    private final Theory theory;

    Strategy(Function<TableSpec, Table> constructor, double usualLoad, double maxLoad, Theory theory) {
        this.constructor = constructor;
        this.defaultLoad = usualLoad;
        this.maxLoad = maxLoad;
        this.theory = theory;
    }

    /** An empty table, which may also be used bare, without a directory. */
    public Table build(TableSpec spec) {
        return constructor.apply(spec);
    }

    public double defaultLoad(int choices) {
        return this == CUCKOO ? Math.min(defaultLoad, Math.round(100 * maxLoad(choices) - 6) / 100.0) : defaultLoad;
    }

    public double maxLoad(int choices) {
        return this == CUCKOO ? CuckooTable.threshold(choices) : maxLoad;
    }

    /** Whether a table may refuse a key though it has room, and need new functions. */
    public boolean redraws() {
        return this == CUCKOO || this == PERFECT;
    }

    public Theory theory() {
        return theory;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
