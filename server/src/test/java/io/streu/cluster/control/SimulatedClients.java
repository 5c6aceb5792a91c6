package io.streu.cluster.control;

import io.streu.cluster.map.ClusterMap;
import io.streu.cluster.map.Partition;
import io.streu.cluster.replication.ReplicationBarrier;
import io.streu.cluster.replication.Routes;
import io.streu.hash.Key;
import io.streu.memory.Bytes;
import io.streu.store.Access;
import io.streu.store.Entry;
import io.streu.store.Keyspace;
import io.streu.store.Scanner;
import io.streu.testing.Text;
import io.streu.type.collection.CollectionType;
import io.streu.type.collection.Members;
import io.streu.type.set.SetType;
import io.streu.type.string.StringType;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** Reads and writes as commands would, and fails as soon as a reply is one that the cluster promises not to give. */
final class SimulatedClients {
    /** At first, keyspace n has n replicas. */
    static final int KEYSPACES = 3;

    private static final int KEYS = 24;

    /** The keys come in pairs that share a partition, so that one can be renamed to the other. */
    private static final List<String> NAMES = IntStream.range(0, KEYS)
            .mapToObj(key -> "{k" + key / 2 + "}" + key % 2)
            .toList();

    /** A key's writes since it was last lost, by version. Null is a deletion. */
    private static final class History {
        final List<String> values = new ArrayList<>();
        int revealed;

        History(String first) {
            values.add(first);
        }

        int add(String value) {
            values.add(value);
            return values.size() - 1;
        }
    }

    long acknowledged;
    long inheritances;

    private final Simulation simulation;
    private final Map<String, History> histories = new HashMap<>();
    private final Text keyText = new Text();
    private final Text twinText = new Text();
    private final Text valueText = new Text();
    private long lastValue;
    private boolean trusts;

    SimulatedClients(Simulation simulation) {
        this.simulation = simulation;
    }

    /** Data may go only where the map says so. */
    void follow(ClusterMap last, ClusterMap next) {
        for (int index = 0; index < last.partitions().size(); index++) {
            Partition partition = next.partitions().get(index);
            for (int keyspace = 0;
                    keyspace < KEYSPACES
                            && partition.epoch() != last.partitions().get(index).epoch()
                            && partition.inherited() != null;
                    keyspace++) {
                String prefix = index + "/" + keyspace + "/";
                inheritances += partition.inherited().contains(keyspace) ? 1 : 0;
                if (!partition.inherited().contains(keyspace)) {
                    histories.keySet().removeIf(name -> name.startsWith(prefix));
                }
            }
        }
    }

    /** After this, the first value that a key shows is taken on trust. */
    void forgetEverything() {
        histories.clear();
        trusts = true;
    }

    /** The partitions that a node would answer for now, as the bits of a number. */
    int servedBy(SimulatedNode node) {
        if (!node.isAlive()) {
            return 0;
        }
        Routes routes = node.agent.routes();
        int served = 0;
        if (simulation.bug == Simulation.Bug.OUTLIVES_ITS_LEASE ? routes.isLeased() : node.agent.hasLease()) {
            for (int index = 0; index < SimulatedNode.PARTITIONS; index++) {
                served |= routes.of(index) == Routes.Verdict.SERVE ? 1 << index : 0;
            }
        }
        return served;
    }

    /** For a cluster at rest: every replica has what its owner has, and every key reads as it should. */
    void requireAgreement(ClusterMap map) {
        for (int index = 0; index < SimulatedNode.PARTITIONS; index++) {
            SimulatedNode owner = simulation.nodeOf(map.ownerOf(index).id());
            for (Partition.Replica replica : map.partitions().get(index).replicas()) {
                SimulatedNode node = simulation.nodeOf(
                        map.member(replica.node()).orElseThrow().id());
                for (int keyspace : replica.keyspaces()) {
                    Map<String, String> copy = contents(node, index, keyspace);
                    Map<String, String> original = contents(owner, index, keyspace);
                    if (!copy.equals(original)) {
                        throw new AssertionError(
                                "copies differ: node %s has %s and node %s has %s of partition %d in keyspace %d"
                                        .formatted(owner.id, original, node.id, copy, index, keyspace));
                    }
                }
            }
        }
        for (SimulatedNode node : simulation.running()) {
            for (int key = 0; key < KEYS * KEYSPACES; key++) {
                request(node, key / KEYSPACES, key % KEYSPACES, false);
            }
        }
    }

    void request(SimulatedNode node) {
        SplittableRandom random = simulation.random;
        request(node, random.nextInt(KEYS), random.nextInt(KEYSPACES), random.nextBoolean());
    }

    private void request(SimulatedNode node, int key, int keyspace, boolean writes) {
        Access access = new Access(node.store);
        access.lock(node.store.allLocks());
        try {
            request(node, access, key, node.store.keyspaces().numbered(keyspace), writes);
        } finally {
            access.unlock();
        }
    }

    private void request(SimulatedNode node, Access access, int key, Keyspace keyspace, boolean writes) {
        Entry entry = find(access, keyspace, keyText.of(NAMES.get(key)));
        int partition = entry.shardNumber();
        boolean ignoresPause = simulation.bug == Simulation.Bug.SERVES_WHILE_PAUSED
                && node.agent.hasLease()
                && node.agent.routes().map().ownerOf(partition).id().equals(node.id);
        if ((servedBy(node) >> partition & 1) == 0 && !ignoresPause) {
            return;
        }
        Map<History, Integer> reveals = new HashMap<>();
        History history = check(node, entry, reveals);
        if (writes && entry.exists() && simulation.random.nextInt(4) == 0) {
            Entry twin = find(access, keyspace, twinText.of(NAMES.get(key ^ 1)));
            History twinHistory = check(node, twin, reveals);
            twin.moveFrom(entry);
            reveals.put(twinHistory, twinHistory.add(describe(twin)));
        } else if (writes) {
            write(entry);
        }
        if (writes) {
            reveals.put(history, history.add(describe(entry)));
        }
        ReplicationBarrier barrier = node.agent.newBarrier();
        if (keyspace.isReplicated() && simulation.bug != Simulation.Bug.ACKNOWLEDGES_EARLY) {
            barrier.include(partition);
        }
        var unused = barrier.release().thenRun(() -> {
            if (node.isAlive()) {
                reveals.forEach((each, version) -> each.revealed = Math.max(each.revealed, version));
                acknowledged++;
            }
        });
    }

    /** Requires a key to be no older than what has been revealed, and notes the version that a reply would reveal. */
    private History check(SimulatedNode node, Entry entry, Map<History, Integer> reveals) {
        String found = describe(entry);
        History history = histories.computeIfAbsent(
                entry.shardNumber() + "/" + entry.keyspace().number() + "/" + entry.key(),
                absent -> new History(trusts ? found : null));
        int age =
                history.values.subList(history.revealed, history.values.size()).indexOf(found);
        if (age < 0) {
            throw new AssertionError("a stale read: " + node.id + " has " + found + " for " + entry.key() + " in "
                    + entry.keyspace().name() + ", before " + history.values.get(history.revealed));
        }
        reveals.put(history, history.revealed + age);
        return history;
    }

    private static Entry find(Access access, Keyspace keyspace, Key key) {
        access.store.hash(key);
        return new Entry(access).find(keyspace, key);
    }

    /** Every key of a partition in a keyspace, as one node has it. */
    private static Map<String, String> contents(SimulatedNode node, int partition, int keyspace) {
        Map<String, String> contents = new HashMap<>();
        new Scanner(new Access(node.store))
                .forEachInShard(
                        node.store.keyspaces().numbered(keyspace),
                        partition,
                        (entry, rank) -> contents.put(entry.key().toString(), describe(entry)));
        return contents;
    }

    /** Makes each kind of change, so that each kind of effect is sent. */
    private void write(Entry entry) {
        Bytes unique = valueText.of(++lastValue);
        switch (simulation.random.nextInt(8)) {
            case 0 -> entry.delete();
            case 1 -> entry.set(unique, Entry.NEVER);
            case 2 -> {
                if (entry.exists()) {
                    entry.expireAt(lastValue);
                }
            }
            default -> {
                if (entry.isString()) {
                    StringType.setRange(entry, 1, unique);
                } else if (SetType.add(entry, unique) && Members.of(entry).size() > 3) {
                    CollectionType.remove(entry, valueText.of(membersOf(entry).first()));
                }
            }
        }
    }

    private static String describe(Entry entry) {
        return !entry.exists() ? null : (entry.isString() ? entry.bytes() : membersOf(entry)) + "@" + entry.expiresAt();
    }

    private static SortedSet<String> membersOf(Entry set) {
        SortedSet<String> members = new TreeSet<>();
        Members.of(set).forEach((member, none) -> members.add(member.toString()));
        return members;
    }
}
