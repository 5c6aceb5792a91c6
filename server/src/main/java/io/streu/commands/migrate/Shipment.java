package io.streu.commands.migrate;

import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.persistence.rdb.DumpPayload;
import io.streu.store.Entry;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * One key on its way to the target: a copy of its name and value off the heap, and the target's answer. While an
 * {@link Exchange} runs, only that touches it.
 */
final class Shipment implements AutoCloseable {
    /** About what the objects of a shipment take. */
    private static final int OVERHEAD_BYTES = 512;

    /** The key's index among the request's arguments. */
    final int index;

    /** Null if the key is only copied. */
    final KeysInFlight.@Nullable Claim claim;

    /** Null until the target has answered. */
    @Nullable
    String answer;

    private final Buffer key = new Buffer(0);
    private final Buffer payload = new Buffer(0);
    private long ttlMillis;
    private int sends;

    Shipment(int index, KeysInFlight.@Nullable Claim claim) {
        this.index = index;
        this.claim = claim;
    }

    /** Takes the key as it is now. If it has gone, the shipment deletes what an earlier one left at the target. */
    void load(Entry entry, long nowMillis) {
        sends++;
        answer = null;
        if (claim != null) {
            claim.reset();
        }
        key.hold(entry.key(), new Bytes());
        if (entry.exists()) {
            ttlMillis = entry.expiresAt() == Entry.NEVER ? 0 : Math.max(1, entry.expiresAt() - nowMillis);
            DumpPayload.dump(entry, dumped -> payload.hold(dumped, new Bytes()));
        }
    }

    /** Frees the copies, as it must before it is loaded again. */
    void unload() {
        key.close();
        payload.close();
    }

    int sends() {
        return sends;
    }

    boolean isDeletion() {
        return payload.capacity() == 0;
    }

    long bytes() {
        return (long) OVERHEAD_BYTES + key.capacity() + payload.capacity();
    }

    /** A key that is sent again replaces its own earlier value, whatever the request says. */
    void writeTo(TargetConnection target, boolean replaces) throws IOException {
        if (isDeletion()) {
            target.beginRequest(2);
            target.argument("DEL");
            target.argument(key.content());
            return;
        }
        boolean overwrites = replaces || sends > 1;
        target.beginRequest(overwrites ? 5 : 4);
        target.argument("RESTORE");
        target.argument(key.content());
        target.argument(Long.toString(ttlMillis));
        target.argument(payload.content());
        if (overwrites) {
            target.argument("REPLACE");
        }
    }

    @Override
    public void close() {
        unload();
        if (claim != null) {
            claim.release();
        }
    }
}
