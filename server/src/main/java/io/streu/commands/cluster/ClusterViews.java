package io.streu.commands.cluster;

import io.streu.cluster.control.Agent;
import io.streu.cluster.map.Address;
import io.streu.cluster.map.ClusterMap;
import io.streu.cluster.map.ClusterNode;
import io.streu.cluster.map.FeedFailure;
import io.streu.cluster.map.SlotRouter;
import io.streu.command.Call;
import io.streu.session.Reply;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One map in the shapes that Redis Cluster's clients read. It is made once for each epoch. */
public final class ClusterViews {
    private record Range(int first, int last, ClusterNode owner) {}

    private final Agent agent;
    private final ClusterMap map;
    private final List<Range> ranges = new ArrayList<>();

    private ClusterViews(Agent agent, ClusterMap map) {
        this.agent = agent;
        this.map = map;
        for (int partition = 0; partition < map.partitions().size(); partition++) {
            ClusterNode owner = map.ownerOf(partition);
            int first = !ranges.isEmpty() && ranges.getLast().owner().equals(owner)
                    ? ranges.removeLast().first()
                    : partition * SlotRouter.SLOTS_PER_PARTITION;
            ranges.add(new Range(first, (partition + 1) * SlotRouter.SLOTS_PER_PARTITION - 1, owner));
        }
    }

    /** Returns the views from the cache, after making them anew if the map has changed. */
    static ClusterViews of(Agent agent, AtomicReference<@Nullable ClusterViews> cache) {
        ClusterMap map = agent.routes().map();
        ClusterViews views = cache.get();
        if (views == null || views.map.epoch() != map.epoch()) {
            views = new ClusterViews(agent, map);
            cache.set(views);
        }
        return views;
    }

    /** The partitions that are not with the owner that they should have. */
    static void plan(ClusterMap map, Reply reply) {
        Map<List<Integer>, Long> moves = map.partitions().stream()
                .filter(partition -> partition.owner() != partition.goal().getFirst())
                .collect(Collectors.groupingBy(
                        partition -> List.of(partition.owner(), partition.goal().getFirst()),
                        LinkedHashMap::new,
                        Collectors.counting()));
        reply.map(3);
        reply.field(
                "partitions", moves.values().stream().mapToLong(count -> count).sum());
        reply.bulk("moves");
        reply.array(moves.size());
        moves.forEach((ends, count) -> {
            reply.map(3);
            reply.field("from", map.member(ends.getFirst()).orElseThrow().id());
            reply.field("to", map.member(ends.getLast()).orElseThrow().id());
            reply.field("partitions", count);
        });
        reply.bulk("nodes");
        reply.array(map.members().size());
        for (ClusterNode member : map.members()) {
            reply.map(4);
            reply.field("id", member.id());
            reply.bulk("weight");
            reply.value(member.weight());
            reply.field("now", map.partitionsOf(member));
            reply.field(
                    "then",
                    map.partitions().stream()
                            .filter(partition -> partition.goal().getFirst() == member.number())
                            .count());
        }
    }

    void info(Call call) {
        Optional<ClusterNode> self = map.member(agent.id());
        int slots = map.partitions().size() * SlotRouter.SLOTS_PER_PARTITION;
        boolean isUp = agent.hasLease();
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("state", isUp ? "ok" : "fail");
        fields.put("slots_assigned", slots);
        fields.put("slots_ok", isUp ? slots : 0);
        fields.put("slots_pfail", 0);
        fields.put("slots_fail", isUp ? 0 : slots);
        fields.put("known_nodes", map.members().size());
        fields.put("size", ranges.stream().map(Range::owner).distinct().count());
        fields.put("current_epoch", map.epoch());
        fields.put("my_epoch", self.map(ClusterNode::life).orElse(0));
        fields.put("placement", map.placement().label());
        fields.put(
                "my_weight",
                BigDecimal.valueOf(self.map(ClusterNode::weight).orElse(0.0))
                        .stripTrailingZeros()
                        .toPlainString());
        fields.put("my_partitions", self.map(map::partitionsOf).orElse(0L));
        fields.put("my_role", agent.leads() ? "leader" : self.isPresent() ? "member" : "none");
        fields.put("rebalancing", agent.isRebalancing() ? 1 : 0);
        fields.put("rebalance_paused", map.paused() ? 1 : 0);
        fields.put("partitions_to_move", map.partitionsToMove());
        fields.put("voters", map.members().stream().filter(map::isVoter).count());
        fields.put("my_vote", self.filter(map::isVoter).isPresent() ? 1 : 0);
        fields.put("lost_partitions", map.lostPartitions());
        fields.put("lost_replicated_partitions", map.losses());
        map.lastLoss().ifPresent(loss -> fields.put("last_loss", loss.describe().replaceAll("\\p{Cntrl}", " ")));
        if (!map.troubles().isEmpty()) {
            fields.put(
                    "rebalance_error",
                    map.troubles().stream().map(this::describe).collect(Collectors.joining("; ")));
        }
        call.reply.verbatim(fields.entrySet().stream()
                .map(field -> "cluster_" + field.getKey() + ":" + field.getValue() + "\r\n")
                .collect(Collectors.joining()));
    }

    void slots(Call call) {
        Reply reply = call.reply;
        boolean usesTls = call.session().connection.usesTls();
        reply.array(ranges.size());
        for (Range range : ranges) {
            Address address = range.owner().address();
            reply.array(3);
            reply.integer(range.first());
            reply.integer(range.last());
            reply.array(4);
            if (address.hidesHost()) {
                reply.nil();
            } else {
                reply.bulk(address.host());
            }
            reply.integer(address.portFor(usesTls));
            reply.bulk(range.owner().id());
            Map<String, String> otherNames = new TreeMap<>(Map.of("ip", address.ip(), "hostname", address.hostname()));
            otherNames.values().removeIf(String::isEmpty);
            if (!address.hidesHost()) {
                otherNames.remove(address.byName() ? "hostname" : "ip");
            }
            reply.value(otherNames);
        }
    }

    void shards(Call call) {
        Reply reply = call.reply;
        reply.array(map.members().size());
        for (ClusterNode member : map.members()) {
            Address address = member.address();
            reply.map(2);
            reply.bulk("slots");
            reply.value(rangesOf(member)
                    .flatMap(range -> Stream.of(range.first(), range.last()))
                    .toList());
            reply.bulk("nodes");
            reply.array(1);
            reply.map(7 + (address.hostname().isEmpty() ? 0 : 1) + (address.tlsPort() == 0 ? 0 : 1));
            reply.field("id", member.id());
            reply.field("port", address.portFor(false));
            if (address.tlsPort() != 0) {
                reply.field("tls-port", address.tlsPort());
            }
            reply.field("ip", address.ip());
            reply.field("endpoint", address.endpoint());
            if (!address.hostname().isEmpty()) {
                reply.field("hostname", address.hostname());
            }
            reply.field("role", "master");
            reply.field("replication-offset", 0);
            reply.field("health", member.isDown() ? "fail" : "online");
        }
    }

    /**
     * Clients take the first field of an address in CLUSTER NODES as the host, so it holds the host that they should be
     * sent to.
     */
    void nodes(Call call) {
        StringBuilder lines = new StringBuilder();
        for (ClusterNode member : map.members()) {
            Address address = member.address();
            lines.append(member.id())
                    .append(' ')
                    .append(address.host())
                    .append(':')
                    .append(address.portFor(call.session().connection.usesTls()))
                    .append('@')
                    .append(address.peer().replaceFirst(".*:", ""));
            lines.append(address.hostname().isEmpty() ? "" : "," + address.hostname());
            lines.append(member.id().equals(agent.id()) ? " myself,master" : " master")
                    .append(member.isDown() ? ",fail" : "");
            lines.append(" - 0 0 ").append(member.life()).append(member.isDown() ? " disconnected" : " connected");
            rangesOf(member)
                    .forEach(range ->
                            lines.append(' ').append(range.first()).append('-').append(range.last()));
            lines.append('\n');
        }
        call.reply.verbatim(lines.toString());
    }

    private Stream<Range> rangesOf(ClusterNode member) {
        return ranges.stream().filter(range -> range.owner().equals(member));
    }

    private String describe(FeedFailure trouble) {
        IntFunction<String> address = node ->
                map.member(node).map(member -> member.address().toString()).orElse("?");
        return address.apply(trouble.source()) + " cannot send to " + address.apply(trouble.target()) + ", because "
                + trouble.reason().replaceAll("\\p{Cntrl}", " ");
    }
}
