package io.streu.type.geo;

import io.streu.command.CommandException;
import io.streu.type.collection.SortedMembers;
import io.streu.type.sortedset.Scores;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;

/** Finds the members inside a shape. With COUNT it holds only the best so many, in a heap whose top is the worst of them. */
final class GeoSearch {
    /** A visit cannot be stopped, so a cell is read in slices, and a search with ANY ends after one of them. */
    private static final int RANKS_PER_SLICE = 128;

    /**
     * A member that was found. It is known by its rank, so that no name is copied to the Java heap.
     *
     * @param sequence how many were found before it
     */
    record Match(long rank, double score, double meters, long sequence) {}

    private final GeoQuery query;
    private final Position center;
    private final Shape shape;
    private final long maxMatches;
    private final Comparator<Match> order;
    private final Queue<Match> matches;
    private long rank;
    private long found;

    private GeoSearch(GeoQuery query, Position center, Shape shape, long maxMatches) {
        this.query = query;
        this.center = center;
        this.shape = shape;
        this.maxMatches = maxMatches;
        this.order = comparatorFor(query.order);
        this.matches = query.count > 0 ? new PriorityQueue<>(order.reversed()) : new ArrayDeque<>();
    }

    /** Returns the matches in the query's order, or refuses the request if it would have to hold more than so many. */
    static List<Match> run(SortedMembers members, GeoQuery query, long maxMatches) {
        Position center = query.center;
        Shape shape = query.shape;
        if (center == null || shape == null) {
            return List.of();
        }
        GeoSearch search = new GeoSearch(query, center, shape, maxMatches);
        for (Cell cell : CoveringCells.of(center, shape)) {
            search.scan(members, cell);
        }
        List<Match> sorted = new ArrayList<>(search.matches);
        sorted.sort(search.order);
        return sorted;
    }

    private void scan(SortedMembers members, Cell cell) {
        long end = Scores.countBelow(members, cell.endScore(), false);
        rank = Scores.countBelow(members, cell.firstScore(), false);
        while (rank < end && !hasEnough()) {
            members.forRanks(rank, Math.min(end, rank + RANKS_PER_SLICE), false, (name, score) -> {
                consider(Scores.decode(score));
                rank++;
            });
        }
    }

    private void consider(double score) {
        double meters = hasEnough() ? Double.NaN : shape.metersIfInside(center, Position.ofScore(score));
        if (Double.isNaN(meters)) {
            return;
        }
        Match match = new Match(rank, score, meters, found++);
        if (query.count == 0 || matches.size() < query.count) {
            if (matches.size() >= maxMatches) {
                throw CommandException.because(
                        "the search finds more than " + maxMatches + " members; use a smaller area or COUNT");
            }
            matches.add(match);
        } else if (order.compare(match, matches.element()) < 0) {
            matches.remove();
            matches.add(match);
        }
    }

    private boolean hasEnough() {
        return query.takesAny && found == query.count;
    }

    private static Comparator<Match> comparatorFor(GeoQuery.Order order) {
        Comparator<Match> asFound = Comparator.comparingLong(Match::sequence);
        Comparator<Match> byDistance = Comparator.comparingDouble(Match::meters);
        return switch (order) {
            case NONE -> asFound;
            case NEAREST_FIRST -> byDistance.thenComparing(asFound);
            case FARTHEST_FIRST -> byDistance.reversed().thenComparing(asFound);
        };
    }
}
