package io.streu.http;

import static java.util.Objects.requireNonNull;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import io.streu.cluster.control.Agent;
import io.streu.cluster.map.ClusterMap;
import io.streu.cluster.map.ClusterNode;
import io.streu.command.Server;
import io.streu.command.stats.CommandStatistics;
import io.streu.store.Keyspace;
import io.streu.store.KeyspaceCounters;
import io.streu.store.Store;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/**
 * The server's meters in one registry. Their functions read figures that are kept anyway, so requests pay nothing for
 * them.
 */
final class Meters implements AutoCloseable {
    private static final Duration[] BUCKETS = LongStream.of(
                    1, 5, 25, 100, 500, 2_500, 10_000, 50_000, 250_000, 1_000_000)
            .mapToObj(micros -> Duration.ofNanos(1000 * micros))
            .toArray(Duration[]::new);

    private final MeterRegistry registry;
    private final Server server;
    private final Map<String, Timer> timers = new ConcurrentHashMap<>();
    private final Map<Object, List<Meter>> owned = new HashMap<>();
    private volatile Map<Keyspace, KeyspaceFigures> figures = Map.of();
    private List<Meter> group = new ArrayList<>();
    private Tags tags = Tags.empty();

    Meters(MeterRegistry registry, Server server) {
        this.registry = registry;
        this.server = server;
        register(this, Tags.empty(), this::addServer);
    }

    /** May be called from any event loop. */
    void time(String command, long nanos) {
        timers.computeIfAbsent(
                        command,
                        name -> Timer.builder("streu.command.duration")
                                .description("The time in commands; of small, fast ones a sample of 1 in 64")
                                .tag("command", name)
                                .serviceLevelObjectives(BUCKETS)
                                .register(registry))
                .record(nanos, TimeUnit.NANOSECONDS);
    }

    /** Adds the series of what is new, and removes those of keyspaces that are gone. */
    void update(List<KeyspaceFigures> keyspaces) {
        figures = keyspaces.stream().collect(Collectors.toMap(KeyspaceFigures::keyspace, each -> each));
        for (Object owner : List.copyOf(owned.keySet())) {
            if (owner instanceof Keyspace keyspace && !figures.containsKey(keyspace)) {
                requireNonNull(owned.remove(owner)).forEach(registry::remove);
            }
        }
        keyspaces.forEach(each ->
                register(each.keyspace(), Tags.of("keyspace", each.keyspace().name()), () -> addKeyspace(each)));
        server.commandStatistics()
                .used()
                .forEach(name -> register(name, Tags.of("command", name), () -> addCommand(name)));
        Optional.ofNullable(server.agent()).ifPresent(agent -> register(agent, Tags.empty(), () -> addCluster(agent)));
    }

    @Override
    public void close() {
        owned.values().forEach(meters -> meters.forEach(registry::remove));
        timers.values().forEach(registry::remove);
    }

    private void addServer() {
        Store store = server.store();
        gauge("memory.used.bytes", "Records and tables", store::usedBytes);
        gauge("memory.resident.bytes", "Pages that the store holds, gaps included", store::residentBytes);
        gauge("memory.limit.bytes", "maxmemory, or 0 for none", store.budgets()::limitBytes);
        gauge("connections", "Clients that are connected", server.sessions()::count);
        counter("connections.accepted", "Clients that were let in", server.sessions().accepted::sum);
        counter("connections.rejected", "Clients that were turned away", server.sessions().rejected::sum);
        counter(
                "connections.evicted",
                "Clients that were cut off for maxmemory-clients",
                server.sessions().evicted::sum);
        gauge("ready", "1 unless loading, joining or without a lease", () -> server.whyNotReady() == null ? 1 : 0);
        counter(
                "snapshots",
                "Saves that succeeded",
                () -> server.saver().status().saves());
        gauge("snapshot.running", "1 during a save", () -> server.saver().isSaving() ? 1 : 0);
        gauge(
                "snapshot.failed",
                "1 if the last save failed",
                () -> server.saver().status().failure() == null ? 0 : 1);
        gauge(
                "snapshot.unsaved.changes",
                "Changes since the last save",
                () -> server.saver().status().unsavedChanges());
        gauge(
                "snapshot.last.success.timestamp.seconds",
                "When the last save succeeded, or else the start",
                () -> server.saver().status().savedAt().getEpochSecond());
    }

    private void addCommand(String name) {
        CommandStatistics statistics = server.commandStatistics();
        counter("commands", "Calls that ran", () -> statistics.total(name, CommandStatistics.Figure.CALLS));
        counter(
                "command.errors",
                "Calls that got an error, redirects included",
                () -> statistics.total(name, CommandStatistics.Figure.FAILED)
                        + statistics.total(name, CommandStatistics.Figure.REJECTED));
    }

    private void addKeyspace(KeyspaceFigures first) {
        Keyspace keyspace = first.keyspace();
        Supplier<KeyspaceFigures> now = () -> figures.getOrDefault(keyspace, first);
        for (KeyspaceCounters.Count count : KeyspaceCounters.Count.values()) {
            String name = count.name().toLowerCase(Locale.ROOT);
            counter(
                    "keyspace." + name,
                    "The keyspace's " + name,
                    () -> keyspace.counters().get(count));
        }
        gauge("keyspace.keys", "Keys that this node owns", () -> now.get().keys());
        gauge(
                "keyspace.replica.keys",
                "Keys that it holds for other nodes",
                () -> now.get().copiedKeys());
        gauge(
                "keyspace.memory.bytes",
                "The keyspace's records and tables",
                () -> now.get().usedBytes());
        gauge("keyspace.load.factor", "Keys over slots", () -> now.get().loadFactor());
        gauge(
                "keyspace.rehash.progress",
                "How far a conversion is; 1 if none runs",
                () -> now.get().progress());
        gauge(
                "keyspace.degraded.partitions",
                "Partitions with fewer replicas than asked for",
                () -> now.get().degradedPartitions());
    }

    private void addCluster(Agent agent) {
        Supplier<ClusterMap> map = () -> agent.routes().map();
        gauge(
                "cluster.nodes",
                "Members of the cluster",
                () -> map.get().members().size());
        gauge(
                "cluster.nodes.down",
                "Members that are down",
                () -> map.get().members().stream().filter(ClusterNode::isDown).count());
        gauge(
                "cluster.partitions",
                "Partitions that this node owns",
                () -> map.get().member(agent.id()).map(map.get()::partitionsOf).orElse(0L));
        gauge(
                "cluster.partitions.to.move",
                "Partitions that are not yet where they belong",
                () -> map.get().partitionsToMove());
        gauge(
                "cluster.transfers",
                "Transfers that are under way",
                () -> map.get().transfers().size());
        gauge(
                "cluster.transfers.blocked",
                "Pairs of nodes between which data cannot go",
                () -> map.get().troubles().size());
        counter(
                "cluster.lost.partitions",
                "Partitions that lost the only copy of any keyspace",
                () -> map.get().lostPartitions());
        counter(
                "cluster.lost.replicated.partitions",
                "Partitions that lost their last copy of a replicated keyspace",
                () -> map.get().losses());
    }

    private void register(Object owner, Tags labels, Runnable adder) {
        if (!owned.containsKey(owner)) {
            group = new ArrayList<>();
            tags = labels;
            adder.run();
            owned.put(owner, group);
        }
    }

    private void gauge(String name, String description, Supplier<Number> value) {
        group.add(Gauge.builder("streu." + name, value)
                .description(description)
                .tags(tags)
                .register(registry));
    }

    /** The registry holds a counter's object weakly, so the object is this instance, which stays alive. */
    private void counter(String name, String description, LongSupplier value) {
        group.add(FunctionCounter.builder("streu." + name, this, self -> (double) value.getAsLong())
                .description(description)
                .tags(tags)
                .register(registry));
    }
}
