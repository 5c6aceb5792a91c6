package io.streu.persistence.effect;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.cluster.map.SlotRouter;
import io.streu.memory.OutOfRoomException;
import io.streu.persistence.rdb.InspectedStore;
import io.streu.store.Role;
import java.io.IOException;
import java.util.Collections;
import java.util.List;

/**
 * The bytes are the changes in a cluster's frame. Whether they are applied or refused, the store stays sound, takes keys only
 * in the partitions that it admits, and can be copied to another.
 */
public final class ChangesFuzzer {
    private static final int PARTITIONS = 4;
    private static final List<Boolean> ADMITTED = List.of(true, true, true, false);

    /** A range can make a string of 512 MB out of a few bytes, so a run ends when the store passes this. */
    private static final long MAX_BYTES = 1 << 20;

    private ChangesFuzzer() {}

    public static void fuzzerTestOneInput(byte[] changes) throws IOException {
        try (InspectedStore first = replica();
                EffectReader reader = new EffectReader(first.store)) {
            boolean readable = visit(reader, changes);
            try {
                reader.apply(changes, (shard, keyspace) -> ADMITTED.get(shard) && isSmall(first));
                assertThat(readable).as("what can be applied can be visited").isTrue();
            } catch (IOException | OutOfRoomException e) {
                // The source is told, and gives the feed up.
            }
            if (isSmall(first)) {
                copy(first);
            }
        }
    }

    private static boolean isSmall(InspectedStore replica) {
        return replica.store.usedBytes() <= MAX_BYTES;
    }

    private static boolean visit(EffectReader reader, byte[] changes) {
        try {
            reader.visitKeys(changes, (shard, keyspace, key) -> {
                assertThat(shard).isBetween(0, PARTITIONS - 1);
                assertThat(keyspace).isNotNegative();
            });
            return true;
        } catch (IOException e) {
            return false;
        }
    }

    private static void copy(InspectedStore first) throws IOException {
        try (InspectedStore second = replica();
                EffectWriter writer = new EffectWriter();
                EffectBatch batch = new EffectBatch();
                EffectReader reader = new EffectReader(second.store)) {
            first.forEach((entry, rank) -> {
                assertThat(ADMITTED.get(entry.shardNumber())).isTrue();
                writer.key(entry, rank);
            });
            writer.moveTo(batch);
            reader.apply(batch.encode(), (shard, keyspace) -> true);
            assertThat(second.contents()).isEqualTo(first.contents());
        }
    }

    private static InspectedStore replica() {
        InspectedStore replica = new InspectedStore(new SlotRouter(PARTITIONS));
        replica.store.setRoles(Collections.nCopies(PARTITIONS, Role.PASSIVE).toArray(Role[]::new));
        replica.store.keyspaces().alter(replica.store.keyspaces().numbered(1), List.of("STRATEGY", "linked"));
        return replica;
    }
}
