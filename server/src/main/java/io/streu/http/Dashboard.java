package io.streu.http;

import com.google.gson.Gson;
import io.streu.cluster.control.Agent;
import io.streu.cluster.map.ClusterMap;
import io.streu.cluster.map.Partition;
import io.streu.cluster.map.Transfer;
import io.streu.command.Server;
import io.streu.store.Access;
import io.streu.store.Keyspace;
import io.streu.store.KeyspaceUsage;
import io.streu.table.ProbeSurvey;
import io.streu.table.Probes;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** What the dashboard's page shows, as JSON. */
final class Dashboard {
    private static final int MAX_KEYSPACES = 24;

    /** A survey takes a few milliseconds, so each request makes one at most. */
    private static final long SURVEY_PERIOD_NANOS = TimeUnit.SECONDS.toNanos(2);

    private record Searches(double mean, @Nullable Double expected, Map<?, ?> histogram) {
        static Searches of(Probes probes) {
            return new Searches(
                    probes.mean(), Double.isFinite(probes.expected()) ? probes.expected() : null, probes.histogram());
        }
    }

    private record Surveyed(long atNanos, Searches hits, Searches misses) {}

    private record KeyspaceView(
            String name,
            String strategy,
            String hash,
            long keys,
            long usedBytes,
            double loadFactor,
            double progress,
            int replicas,
            long degradedPartitions,
            @Nullable Surveyed probes) {}

    private record NodeView(int number, String address, double weight, long partitions, String state, boolean isSelf) {}

    private record ClusterView(
            String placement,
            List<NodeView> nodes,
            List<Integer> owners,
            List<Transfer> transfers,
            long partitionsToMove,
            boolean paused) {}

    private record State(
            String version,
            @Nullable String notReady,
            int connections,
            long limitBytes,
            List<History.Point> history,
            List<KeyspaceView> keyspaces,
            int moreKeyspaces,
            @Nullable ClusterView cluster) {}

    private final Server server;
    private final Map<Keyspace, Surveyed> surveys = new HashMap<>();

    Dashboard(Server server) {
        this.server = server;
    }

    String state(List<KeyspaceFigures> all, History history) {
        List<KeyspaceFigures> shown = all.stream()
                .sorted(Comparator.comparingLong(each -> -each.keys()))
                .limit(MAX_KEYSPACES)
                .sorted(Comparator.comparingInt(each -> each.keyspace().number()))
                .toList();
        survey(shown.stream()
                .filter(each -> each.keys() > 0)
                .map(KeyspaceFigures::keyspace)
                .toList());
        Agent agent = server.agent();
        return new Gson()
                .toJson(new State(
                        server.version(),
                        server.whyNotReady(),
                        server.sessions().count(),
                        server.store().budgets().limitBytes(),
                        history.points(),
                        shown.stream().map(this::view).toList(),
                        all.size() - shown.size(),
                        agent == null ? null : view(agent)));
    }

    private void survey(List<Keyspace> keyspaces) {
        long now = System.nanoTime();
        surveys.keySet().retainAll(keyspaces);
        ToLongFunction<Keyspace> age = keyspace ->
                surveys.containsKey(keyspace) ? now - surveys.get(keyspace).atNanos() : Long.MAX_VALUE;
        keyspaces.stream()
                .max(Comparator.comparingLong(age))
                .filter(oldest -> age.applyAsLong(oldest) >= SURVEY_PERIOD_NANOS)
                .ifPresent(keyspace -> {
                    Access access = new Access(server.store());
                    ProbeSurvey survey = keyspace.survey(access, KeyspaceUsage.of(keyspace, access).keys);
                    surveys.put(keyspace, new Surveyed(now, Searches.of(survey.hits), Searches.of(survey.misses)));
                });
    }

    private KeyspaceView view(KeyspaceFigures figures) {
        Keyspace keyspace = figures.keyspace();
        return new KeyspaceView(
                keyspace.name(),
                keyspace.config().strategy().label(),
                keyspace.config().hash().label(),
                figures.keys(),
                figures.usedBytes(),
                figures.loadFactor(),
                figures.progress(),
                keyspace.definition().replicas(),
                figures.degradedPartitions(),
                surveys.get(keyspace));
    }

    private static ClusterView view(Agent agent) {
        ClusterMap map = agent.routes().map();
        List<NodeView> nodes = map.members().stream()
                .map(member -> new NodeView(
                        member.number(),
                        member.address().toString(),
                        member.weight(),
                        map.partitionsOf(member),
                        member.leaving() ? "leaving" : member.state().name().toLowerCase(Locale.ROOT),
                        member.id().equals(agent.id())))
                .toList();
        return new ClusterView(
                map.placement().label(),
                nodes,
                map.partitions().stream().map(Partition::owner).toList(),
                map.transfers(),
                map.partitionsToMove(),
                map.paused());
    }
}
