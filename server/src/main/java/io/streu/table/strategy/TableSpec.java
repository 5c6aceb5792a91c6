package io.streu.table.strategy;

import io.streu.hash.HashFunction;
import io.streu.memory.Account;
import java.util.function.IntFunction;

/**
 * What a table is built from.
 *
 * @param buckets the m of the load factor n/m; a strategy rounds it up to a size that it can use
 * @param keys the most that the table will be asked to hold
 * @param draw counts the times that functions were redrawn for these keys
 * @param choices the number of slots that a key may take in a cuckoo table
 */
public record TableSpec(
        Account account,
        Workspace workspace,
        int buckets,
        int keys,
        IntFunction<HashFunction> functions,
        int draw,
        int choices) {

    /** The function of a strategy that needs just one, and never redraws. */
    HashFunction function() {
        return functions.apply(0);
    }
}
