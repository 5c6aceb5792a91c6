package io.streu.cluster.control;

import io.streu.cluster.Message;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SplittableRandom;

/** The true time, and links that lose, delay, double and reorder messages, or are cut in one direction. */
final class SimulatedNetwork {
    private record Event(long at, long number, Runnable action) {}

    /** Null stands for every node. */
    private record Cut(SimulatedNode from, SimulatedNode to, long until) {}

    long now;

    /** The share of messages that are lost, and of those that come twice. */
    double loss;

    private final SplittableRandom random;
    private final Queue<Event> events =
            new PriorityQueue<>(Comparator.comparingLong(Event::at).thenComparingLong(Event::number));
    private final List<Cut> cuts = new ArrayList<>();
    private long eventCount;

    SimulatedNetwork(SplittableRandom random) {
        this.random = random;
    }

    void cut(SimulatedNode from, SimulatedNode to, long until) {
        cuts.add(new Cut(from, to, until));
    }

    boolean hasCuts() {
        return !cuts.isEmpty();
    }

    /** Whether both nodes run, and each hears the other. */
    boolean connects(SimulatedNode one, SimulatedNode other) {
        return one.isRunning() && other.isRunning() && (one == other || !(isCut(one, other) || isCut(other, one)));
    }

    boolean loses() {
        return loss > 0 && random.nextDouble() < loss;
    }

    void send(SimulatedNode from, SimulatedNode to, Message message) {
        for (int copies = isCut(from, to) || loses() ? 0 : loses() ? 2 : 1; copies > 0; copies--) {
            later(() -> deliver(from, to, message));
        }
    }

    /** Most things take a fraction of a step, and a few take longer than a lease. */
    void later(Runnable action) {
        at(now + random.nextLong(loses() && random.nextBoolean() ? 2 * Simulation.TIMEOUT : Simulation.STEP), action);
    }

    void at(long time, Runnable action) {
        events.add(new Event(time, eventCount++, action));
    }

    void advance(long nanos) {
        long end = now + nanos;
        while (!events.isEmpty() && events.peek().at() <= end) {
            now = Math.max(now, events.peek().at());
            events.remove().action().run();
        }
        now = end;
        cuts.removeIf(cut -> cut.until() <= now);
    }

    private boolean isCut(SimulatedNode from, SimulatedNode to) {
        for (Cut cut : cuts) {
            if ((cut.from() == null || cut.from() == from) && (cut.to() == null || cut.to() == to)) {
                return true;
            }
        }
        return false;
    }

    /** A message waits in the socket of a frozen node, and a feed's also waits for a slow command. */
    private void deliver(SimulatedNode from, SimulatedNode to, Message message) {
        boolean needsStore = message instanceof Message.Frame || message instanceof Message.Receipt;
        if (to.isRunning() && !(needsStore && to.isBusy())) {
            to.agent.receive(message).ifPresent(answer -> to.send(from.id, answer));
        } else if (to.isAlive()) {
            at(now + Simulation.STEP, () -> deliver(from, to, message));
        }
    }
}
