package io.streu.node;

import io.streu.cluster.map.SlotRouter;
import io.streu.hash.FastHash;
import io.streu.hash.HashFamily;
import io.streu.hash.SipHash;
import io.streu.hash.Wyhash;
import io.streu.memory.OutOfRoomException;
import io.streu.options.Configuration;
import io.streu.options.MemoryOptions;
import io.streu.options.Options;
import io.streu.store.Definition;
import io.streu.store.Keyspace;
import io.streu.store.Keyspaces;
import io.streu.store.Router;
import io.streu.store.Store;
import io.streu.store.eviction.Evictors;
import io.streu.table.TableConfig;
import java.security.SecureRandom;
import java.time.InstantSource;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Makes the store that a server's options describe. */
public final class Stores {
    private Stores() {}

    /** A store with the standard keyspaces, the system's clock, and hash functions that follow from a seed. */
    public static Store seeded(int locks, long seed) {
        return new Store(
                Registry.standard().types(),
                Evictors::of,
                locks,
                Router.byHash(locks),
                Wyhash.draw(new SplittableRandom(seed)),
                InstantSource.system(),
                Definition.STANDARD,
                Keyspaces.DEFAULT_DATABASES,
                new Random(seed));
    }

    static Store open(Configuration configuration, Registry registry, boolean inCluster) {
        int locks = Store.locksFor(configuration.get(Options.THREADS));
        HashFamily hash = configuration.get(Options.HASH);
        Definition defaults = new Definition(TableConfig.of(configuration.get(Options.STRATEGY), hash), 0, null, 0);
        SecureRandom random = new SecureRandom();
        FastHash fastHash = hash == HashFamily.SIPHASH ? SipHash.draw(random) : Wyhash.draw(random);
        return new Store(
                registry.types(),
                Evictors::of,
                locks,
                inCluster ? new SlotRouter(SlotRouter.PARTITIONS) : Router.byHash(locks),
                fastHash,
                InstantSource.system(),
                defaults,
                configuration.get(Options.DATABASES),
                random);
    }

    /** A full heap refuses writes, so eviction must begin before that. The margin is for the gaps between blocks. */
    static void limitToAddressSpace(Store store, Configuration configuration) {
        long room = store.capacityBytes() / 4 * 3;
        long wanted = configuration.get(MemoryOptions.MAXMEMORY);
        if (room < (wanted == 0 ? Store.MACHINE_BYTES : Math.min(wanted, Store.MACHINE_BYTES))) {
            LoggerFactory.getLogger(Stores.class)
                    .warn(
                            "Only {} of data fit, because the system limits the address space; see 'ulimit -v' and vm.overcommit_memory.",
                            Node.megabytes(room));
            configuration.settle(MemoryOptions.MAXMEMORY, Math.min(wanted, room));
        }
    }

    /**
     * Defines the keyspaces in the options, before any other thread uses the store. They override the snapshot's
     * definitions. In a cluster they are only checked here.
     */
    static void defineKeyspaces(Store store, Configuration configuration) {

        for (List<String> words : configuration.get(Options.KEYSPACE)) {
            String name = words.getFirst();
            List<String> settings = words.subList(1, words.size());
            Keyspace existing = store.keyspaces().named(name);
            try {
                if (store.keyspaces().isInCluster()) {
                    check(store.keyspaces(), name, existing, settings);
                } else if (existing == null) {
                    store.keyspaces().create(name, settings);
                } else {
                    store.keyspaces().alter(existing, settings);
                }
            } catch (IllegalArgumentException | OutOfRoomException e) {
                throw new IllegalArgumentException("invalid keyspace '" + name + "': " + e.getMessage(), e);
            }
        }
    }

    private static void check(Keyspaces keyspaces, String name, @Nullable Keyspace existing, List<String> settings) {
        if (existing == null) {
            keyspaces.checkCreate(name, keyspaces.defaults().with(settings));
        } else {
            keyspaces.checkAlter(existing, existing.definition().with(settings));
        }
    }
}
