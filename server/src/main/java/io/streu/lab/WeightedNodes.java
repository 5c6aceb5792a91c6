package io.streu.lab;

import io.streu.placement.Site;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Named nodes with weights. A node that replaces another sits in its seat, as in the cluster. */
record WeightedNodes(List<String> names, List<Site> seats) {
    private static final int MAX_NODES = 1000;
    private static final int MAX_WEIGHT = 1000;
    private static final int MAX_TOTAL_WEIGHT = 20_000;

    WeightedNodes {
        Lab.require(!names.isEmpty(), "there must be at least one node");
        Lab.require(
                !names.contains("") && Set.copyOf(names).size() == names.size(), "each node needs a name of its own");
        Lab.require(
                seats.stream().mapToDouble(Site::weight).sum() <= MAX_TOTAL_WEIGHT,
                "the weights add up to over " + MAX_TOTAL_WEIGHT + "; scale them down");
    }

    /** A count, or a list such as {@code a=1,b,c=4}. */
    static WeightedNodes parse(String text) {
        List<Site> seats = text.matches("\\d{1,9}")
                ? IntStream.rangeClosed(1, Math.min(Integer.parseInt(text), MAX_NODES + 1))
                        .mapToObj(number -> new Site("node-" + number, 1))
                        .toList()
                : Stream.of(text.split(",", -1)).map(WeightedNodes::site).toList();
        Lab.require(seats.size() <= MAX_NODES, "there can be at most " + MAX_NODES + " nodes to begin with");
        return new WeightedNodes(seats.stream().map(Site::name).toList(), seats);
    }

    /**
     * A step is {@code add:name[=weight]}, {@code remove:name}, {@code replace:old=new} or {@code weigh:name=weight}.
     */
    WeightedNodes after(String step) {
        String[] parts = step.strip().split(":", 2);
        String subject = parts[parts.length - 1];
        String[] pair = subject.split("=", 2);
        List<String> newNames = new ArrayList<>(names);
        List<Site> newSeats = new ArrayList<>(seats);
        switch (parts.length < 2 || (pair.length < 2 && parts[0].matches("replace|weigh")) ? "" : parts[0]) {
            case "add" -> {
                Site site = site(subject);
                Lab.require(
                        seats.stream().noneMatch(seat -> seat.name().equals(site.name())),
                        "the name '" + site.name() + "' is taken");
                newNames.add(site.name());
                newSeats.add(site);
            }
            case "remove" -> {
                newNames.remove(indexOf(subject));
                newSeats.remove(indexOf(subject));
            }
            case "replace" -> newNames.set(indexOf(pair[0]), pair[1].strip());
            case "weigh" ->
                newSeats.set(
                        indexOf(pair[0]),
                        new Site(
                                seats.get(indexOf(pair[0])).name(),
                                site(subject).weight()));
            default ->
                throw new IllegalArgumentException("the step '" + step
                        + "' is none of add:name[=weight], remove:name, replace:old=new and weigh:name=weight");
        }
        return new WeightedNodes(newNames, newSeats);
    }

    int size() {
        return names.size();
    }

    double totalWeight() {
        return seats.stream().mapToDouble(Site::weight).sum();
    }

    /** Each node's fair share. The shares add up to 1. */
    double[] shares() {
        double total = totalWeight();
        return seats.stream().mapToDouble(seat -> seat.weight() / total).toArray();
    }

    /** The share of keys that must move for each of the next nodes to have its fair share. */
    double leastMovesTo(WeightedNodes next) {
        double[] before = shares();
        double[] after = next.shares();
        return IntStream.range(0, next.size())
                .mapToDouble(node -> {
                    int old = names.indexOf(next.names.get(node));
                    return Math.max(0, after[node] - (old < 0 ? 0 : before[old]));
                })
                .sum();
    }

    private int indexOf(String name) {
        Lab.require(names.contains(name.strip()), "there is no node '" + name + "'");
        return names.indexOf(name.strip());
    }

    private static Site site(String text) {
        String[] parts = text.split("=", 2);
        double weight = parts.length == 1 ? 1 : numberOrZero(parts[1]);
        Lab.require(
                weight > 0 && weight <= MAX_WEIGHT,
                "the weight in '" + text + "' must be above 0 and at most " + MAX_WEIGHT);
        return new Site(parts[0].strip(), weight);
    }

    private static double numberOrZero(String text) {
        try {
            return Double.parseDouble(text);
        } catch (NumberFormatException e) {
            return 0;
        }
    }
}
