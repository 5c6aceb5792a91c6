package io.streu.http;

import io.streu.cluster.control.Agent;
import io.streu.command.Server;
import io.streu.store.Keyspace;
import io.streu.store.Store;
import java.util.List;
import java.util.Set;

/** One keyspace at one moment. */
record KeyspaceFigures(
        Keyspace keyspace,
        long keys,
        long copiedKeys,
        long usedBytes,
        double loadFactor,
        double progress,
        long degradedPartitions) {
    /** Of those that are defined or have been used, which bounds the labels. */
    static List<KeyspaceFigures> of(Server server) {
        Store store = server.store();
        Agent agent = server.agent();
        return store.exclusively(() -> {
            Set<Keyspace> defined = Set.copyOf(store.keyspaces().defined());
            return store.keyspaces().all().stream()
                    .filter(keyspace -> keyspace.number() == 0 || defined.contains(keyspace) || keyspace.hasBeenUsed())
                    .map(keyspace -> new KeyspaceFigures(
                            keyspace,
                            keyspace.size(),
                            keyspace.copiedKeys(),
                            keyspace.usedBytes(),
                            keyspace.loadFactor(),
                            keyspace.progress(),
                            agent == null || !keyspace.isReplicated()
                                    ? 0
                                    : agent.routes()
                                            .map()
                                            .partitionsShortOf(
                                                    keyspace.number(),
                                                    keyspace.definition().replicas())))
                    .toList();
        });
    }
}
