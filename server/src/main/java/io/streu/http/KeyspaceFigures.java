package io.streu.http;

import io.streu.cluster.control.Agent;
import io.streu.command.Server;
import io.streu.store.Access;
import io.streu.store.Keyspace;
import io.streu.store.KeyspaceUsage;
import io.streu.store.Keyspaces;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The figures of one keyspace, for the metrics and the dashboard. */
record KeyspaceFigures(
        Keyspace keyspace,
        long keys,
        long copiedKeys,
        long usedBytes,
        double loadFactor,
        double progress,
        long degradedPartitions) {
    /** It leaves out the keyspaces that were never defined or used, which bounds the labels. */
    static List<KeyspaceFigures> of(Server server) {
        Keyspaces keyspaces = server.store().keyspaces();
        Set<Keyspace> defined = Set.copyOf(keyspaces.defined());
        return keyspaces.all().stream()
                .filter(keyspace -> keyspace.number() == 0 || defined.contains(keyspace) || keyspace.hasBeenUsed())
                .map(keyspace -> of(keyspace, server.agent()))
                .toList();
    }

    private static KeyspaceFigures of(Keyspace keyspace, @Nullable Agent agent) {
        KeyspaceUsage usage = KeyspaceUsage.of(keyspace, new Access(keyspace.store));
        int replicas = keyspace.definition().replicas();
        long degraded = agent == null || replicas == 0
                ? 0
                : agent.routes().map().partitionsShortOf(keyspace.number(), replicas);
        return new KeyspaceFigures(
                keyspace,
                usage.keys,
                usage.copiedKeys,
                usage.usedBytes,
                usage.loadFactor(),
                usage.progress(),
                degraded);
    }
}
