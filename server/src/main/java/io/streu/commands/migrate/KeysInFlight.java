package io.streu.commands.migrate;

import io.streu.store.Change;
import io.streu.store.ChangeListener;
import io.streu.store.Entry;
import io.streu.store.Keyspace;
import io.streu.store.Store;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The keys that one server is moving, and whether each has been written since it was dumped. Thread-safe.
 *
 * <p>Comparing values would not be enough. If the target is this server itself, the key is replaced by an equal value,
 * and deleting it would lose the only copy. A key has one claim at most, because a second migration would take the
 * first one's deletion for a client's, and repeat it at the target.
 */
final class KeysInFlight implements ChangeListener {
    /** One migration's hold on a key. It is made and read under the key's lock. */
    final class Claim {
        private final Name name;
        private final int shard;
        private volatile boolean hasChanged;

        private Claim(Entry entry) {
            this.name = Name.of(entry);
            this.shard = entry.shardNumber();
        }

        /** Whether the key has been written since {@link #reset}. A flush does not count, but leaves no key. */
        boolean hasChanged() {
            return hasChanged;
        }

        void reset() {
            hasChanged = false;
        }

        void release() {
            claims.remove(name, this);
        }
    }

    /** A long key is known by its length and its ends. Mistaking one for another can only make a migration wait or fail. */
    private record Name(Keyspace keyspace, String prefix, int length, long ends) {
        static Name of(Entry entry) {
            return new Name(
                    entry.keyspace(),
                    entry.key().prefix(MAX_PREFIX_BYTES),
                    entry.key().length(),
                    entry.key().ends());
        }
    }

    private static final int MAX_PREFIX_BYTES = 1024;

    private final Map<Name, Claim> claims = new ConcurrentHashMap<>();
    private volatile boolean isListening;

    /** Returns null if the key is claimed already. A server that never migrates has no listener to pay for. */
    @Nullable
    Claim claim(Store store, Entry entry) {
        if (!isListening) {
            store.addListener(this);
            isListening = true;
        }
        Claim claim = new Claim(entry);
        return claims.putIfAbsent(claim.name, claim) == null ? claim : null;
    }

    @Override
    public void after(Entry entry, Change change) {
        Claim claim = claims.isEmpty() ? null : claims.get(Name.of(entry));
        if (claim != null) {
            claim.hasChanged = true;
        }
    }

    @Override
    public void afterSwap(Keyspace first, Keyspace second) {
        claims.values().stream()
                .filter(claim -> claim.name.keyspace() == first || claim.name.keyspace() == second)
                .forEach(claim -> claim.hasChanged = true);
    }

    @Override
    public void afterDeparture(int shard) {
        claims.values().stream().filter(claim -> claim.shard == shard).forEach(claim -> claim.hasChanged = true);
    }
}
