package io.streu.cluster.map;

import io.streu.placement.Bounded;
import io.streu.placement.Placement;
import io.streu.placement.Placer;
import io.streu.placement.Site;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Works out the owner and the replicas that each partition should have. */
final class PlacementPlanner {
    private final Placement placement;
    private final List<Partition> partitions;
    private final int replicas;
    private final Map<Integer, ClusterNode> byNumber = new HashMap<>();

    /** Every member that has a share, even while it is down, so that its absence moves nobody else's partitions. */
    private final List<ClusterNode> seated;

    /** The members that can take partitions now. */
    private final List<ClusterNode> takers;

    private final List<List<Integer>> goals = new ArrayList<>();

    PlacementPlanner(Placement placement, List<ClusterNode> members, List<Partition> partitions, int replicas) {
        this.placement = placement;
        this.partitions = partitions;
        this.replicas = replicas;
        members.forEach(member -> byNumber.put(member.number(), member));
        seated = members.stream()
                .filter(member -> !member.leaving() && member.weight() > 0)
                .toList();
        List<ClusterNode> living =
                seated.stream().filter(member -> !member.isDown()).toList();
        List<ClusterNode> staying = living.stream()
                .filter(member -> replicas == 0 || member.state() == ClusterNode.State.UP)
                .toList();
        List<ClusterNode> anyLeft = members.stream()
                .filter(member -> !member.isDown())
                .map(member -> member.sized(1, member.leaving()))
                .toList();
        takers = Stream.of(staying, living, anyLeft)
                .filter(some -> !some.isEmpty())
                .findFirst()
                .orElseThrow();
    }

    List<List<Integer>> compute() {
        for (int owner : owners()) {
            goals.add(new ArrayList<>(List.of(takers.get(owner).number())));
        }
        for (int place = 1; place <= Math.min(replicas, takers.size() - 1); place++) {
            int[] present = eachPartition(this::nearestHolder);
            int[] placed = Bounded.place(
                    sites(takers),
                    hashes(place),
                    present,
                    (index, taker) -> isFree(index, takers.get(taker).number()));
            IntStream.range(0, placed.length)
                    .forEach(index ->
                            goals.get(index).add(takers.get(placed[index]).number()));
        }
        return goals;
    }

    /** The owner that each partition should have, as an index into {@link #takers}. */
    private int[] owners() {
        long[] hashes = hashes(0);
        int[] present = eachPartition(this::presentOwner);
        if (placement == Placement.BOUNDED || seated.isEmpty()) {
            return Placement.BOUNDED.place(sites(takers), hashes, present);
        }
        int[] seats = placement.place(sites(seated), hashes, present);
        Placer standIn = Placement.RENDEZVOUS.placer(sites(takers));
        return eachPartition(index -> {
            int taker = takerInSeatOf(seated.get(seats[index]).number());
            return taker != Bounded.NONE
                    ? taker
                    : present[index] != Bounded.NONE ? present[index] : standIn.siteOf(hashes[index]);
        });
    }

    /**
     * The taker that owns the partition now. If the owner cannot keep it, a replica is preferred, since it has the
     * least to copy.
     */
    private int presentOwner(int index) {
        Partition partition = partitions.get(index);
        int owner = takerInSeatOf(partition.owner());
        return owner != Bounded.NONE || partition.replicas().isEmpty()
                ? owner
                : takerInSeatOf(partition.replicas().getFirst().node());
    }

    /** A taker that has the data or is getting it, and has no place in this goal yet. */
    private int nearestHolder(int index) {
        Partition partition = partitions.get(index);
        List<Integer> holders = new ArrayList<>(partition
                .goal()
                .subList(Math.min(1, partition.goal().size()), partition.goal().size()));
        partition.replicas().forEach(replica -> holders.add(replica.node()));
        holders.add(partition.owner());
        return holders.stream()
                .map(this::takerInSeatOf)
                .filter(taker ->
                        taker != Bounded.NONE && isFree(index, takers.get(taker).number()))
                .findFirst()
                .orElse(Bounded.NONE);
    }

    private boolean isFree(int index, int node) {
        return !goals.get(index).contains(node);
    }

    private int takerInSeatOf(int node) {
        ClusterNode member = byNumber.get(node);
        for (int taker = 0; member != null && taker < takers.size(); taker++) {
            if (takers.get(taker).seat().equals(member.seat())) {
                return taker;
            }
        }
        return Bounded.NONE;
    }

    private long[] hashes(int place) {
        return IntStream.range(0, partitions.size())
                .mapToLong(index -> SlotRouter.placementHash(index, place))
                .toArray();
    }

    private int[] eachPartition(IntUnaryOperator function) {
        return IntStream.range(0, partitions.size()).map(function).toArray();
    }

    private static List<Site> sites(List<ClusterNode> members) {
        return members.stream()
                .map(member -> new Site(member.seat(), member.weight()))
                .toList();
    }
}
