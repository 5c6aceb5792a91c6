package io.streu.cluster.replication;

import static java.util.Objects.requireNonNull;

import io.streu.cluster.ClusterContext;
import io.streu.cluster.DivergentKey;
import io.streu.cluster.map.ClusterMap;
import io.streu.cluster.map.ClusterNode;
import io.streu.cluster.map.KeyspaceSpec;
import io.streu.cluster.map.Partition;
import io.streu.cluster.map.ReplicaLevels;
import io.streu.cluster.map.Timing;
import io.streu.store.Keyspace;
import io.streu.store.Keyspaces;
import io.streu.store.Role;
import io.streu.store.Store;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the store in line with the map: its keyspaces, and which shards it serves, holds for others, or must not have.
 */
final class PartitionOwnership {
    private final Store store;
    private final ClusterContext context;
    private final Timing timing;
    private final FeedPublisher publisher;

    /** By partition, the epoch of the data that this node has as its owner, or 0. */
    private final int[] epochs;

    private ClusterMap map = ClusterMap.NONE;
    private @Nullable Life life;

    private record Life(ClusterNode self, FeedSender sender, FeedReceiver receiver) {}

    PartitionOwnership(
            Store store, ClusterContext context, Timing timing, FeedPublisher publisher, Map<Integer, Integer> kept) {
        this.store = store;
        this.context = context;
        this.timing = timing;
        this.publisher = publisher;
        this.epochs = IntStream.range(0, store.shards())
                .map(index -> kept.getOrDefault(index, 0))
                .toArray();
    }

    Optional<FeedSender> sender() {
        return Optional.ofNullable(life).map(Life::sender);
    }

    Optional<FeedReceiver> receiver() {
        return Optional.ofNullable(life).map(Life::receiver);
    }

    /** Needs every lock. */
    Map<Integer, Integer> epochs() {
        return IntStream.range(0, epochs.length)
                .filter(index -> epochs[index] != 0)
                .boxed()
                .collect(Collectors.toMap(index -> index, index -> epochs[index]));
    }

    /** Needs every lock. The member is this node, or null if it is not in the map. */
    void follow(ClusterMap next, @Nullable ClusterNode self, int minReplicas) {
        boolean sameLife = life != null && self != null && life.self().life() == self.life();
        if (!sameLife) {
            endLife();
        }
        if (map.epoch() == 0 || !next.keyspaces().equals(map.keyspaces())) {
            defineKeyspaces(next.keyspaces());
        }
        boolean hasRestarted = map.epoch() == 0;
        map = next;
        if (life == null && self != null) {
            DivergentKeys divergentKeys = new DivergentKeys();
            // Loading drops keys, and the snapshot may have writes that no replica got, so each kept partition is sent
            // again whole.
            IntStream.range(0, epochs.length)
                    .filter(index -> hasRestarted && epochs[index] != 0)
                    .forEach(index -> divergentKeys.add(new DivergentKey(index, DivergentKey.EVERY, null)));
            life = new Life(
                    self,
                    new FeedSender(store, context, timing, publisher, divergentKeys, self),
                    new FeedReceiver(store, divergentKeys, self));
        }
        receiver().ifPresent(receiver -> receiver.follow(next));
        List<Keyspace> keyspaces = store.keyspaces().all();
        for (int index = 0; index < epochs.length; index++) {
            dropWhatIsNotOurs(index, keyspaces, sameLife);
        }
        sender().ifPresent(sender -> sender.follow(next, minReplicas == 0 || hasReplicas(minReplicas)));
    }

    /** Gives the shards their roles, and says what to do with requests. Needs every lock. */
    Routes.Verdict[] assignRoles() {
        Routes.Verdict[] verdicts = new Routes.Verdict[epochs.length];
        Role[] roles = new Role[epochs.length];
        for (int index = 0; index < epochs.length; index++) {
            boolean owns = epochs[index] != 0 && life != null;
            boolean waits = life != null
                    && (owns ? life.sender().pauses(index) : life.receiver().expects(index));
            verdicts[index] = waits ? Routes.Verdict.WAIT : owns ? Routes.Verdict.SERVE : Routes.Verdict.REDIRECT;
            roles[index] = epochs[index] == 0 ? Role.PASSIVE : owns && !waits ? Role.ACTIVE : Role.HELD;
        }
        store.setRoles(roles);
        return verdicts;
    }

    /** Needs every lock. */
    void endLife() {
        sender().ifPresent(FeedSender::close);
        receiver().ifPresent(FeedReceiver::close);
        life = null;
    }

    private void dropWhatIsNotOurs(int index, List<Keyspace> keyspaces, boolean sameLife) {
        Partition partition = map.partitions().get(index);
        boolean owns = life != null && partition.owner() == life.self().number();
        if (owns && partition.epoch() == epochs[index]) {
            return;
        }
        if (epochs[index] != 0) {
            store.announceDeparture(index);
        }
        List<Integer> inherited = partition.inherited();
        for (Keyspace keyspace : keyspaces) {
            if (keyspace.hasShard(index)
                    && !(sameLife
                            && (owns
                                    ? inherited == null || inherited.contains(keyspace.number())
                                    : requireNonNull(life).receiver().copies(index, keyspace.number())))) {
                var unused = store.release(keyspace, index);
            }
        }
        epochs[index] = owns ? partition.epoch() : 0;
    }

    private boolean hasReplicas(int least) {
        List<Integer> replicated = new ReplicaLevels(map.keyspaces()).at(1);
        return IntStream.range(0, epochs.length)
                .filter(index -> epochs[index] != 0)
                .allMatch(index -> replicated.stream()
                        .allMatch(keyspace -> map.partitions().get(index).copiesOf(keyspace) >= least));
    }

    private void defineKeyspaces(List<KeyspaceSpec> wanted) {
        Keyspaces keyspaces = store.keyspaces();
        Set<String> known = wanted.stream()
                .map(space -> space.number() + " " + space.name())
                .collect(Collectors.toSet());
        keyspaces.all().stream()
                .filter(keyspace -> keyspace.number() >= keyspaces.databases()
                        && !known.contains(keyspace.number() + " " + keyspace.name()))
                .forEach(keyspaces::drop);
        wanted.forEach(space -> keyspaces.define(space.number(), space.name(), space.definition()));
    }
}
