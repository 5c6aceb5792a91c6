package io.streu.command.stats;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.Stream;

/**
 * Calls, errors and time for each command. Each event loop adds to a lane of its own, and a reader sums them.
 *
 * <p>Reading the clock twice would cost a tenth of a GET. So every call is counted, but of the small, fast ones only a
 * random sample is timed, and stands for the rest.
 */
public final class CommandStatistics {
    /** This must be at least the number of commands and subcommands. */
    public static final int MAX_COMMANDS = 512;

    public static final int SAMPLE_PERIOD = 64;

    /** What is counted. */
    public enum Figure {
        CALLS,
        /** Calls that were refused before they ran. */
        REJECTED,
        FAILED,
        NANOS
    }

    /** Gets the calls that were timed, on their event loop. The weight is how many calls this one stands for. */
    public interface Sink {
        void record(String command, long nanos, int weight);
    }

    private static final int FIGURES = Figure.values().length;

    /** Has one writer, so adding needs no atomic instruction. */
    public static final class Lane {
        private final AtomicLongArray counts = new AtomicLongArray(MAX_COMMANDS * FIGURES);

        /** The command is given by its number. */
        public void add(int command, Figure figure, long amount) {
            int index = command * FIGURES + figure.ordinal();
            counts.setOpaque(index, counts.getPlain(index) + amount);
        }
    }

    public volatile Sink sink = (command, nanos, weight) -> {};

    private final Map<String, Integer> commands;
    private final List<Lane> lanes = new CopyOnWriteArrayList<>();
    private final long[] atReset = new long[MAX_COMMANDS * FIGURES];

    /** Takes the number of each command, by its name. */
    public CommandStatistics(Map<String, Integer> numbers) {
        commands = new TreeMap<>(numbers);
    }

    public void sendTimesTo(Sink next) {
        sink = next;
    }

    /** The names of the commands that have been sent since the start. */
    public List<String> used() {
        return commands.keySet().stream()
                .filter(name -> total(name, Figure.CALLS) + total(name, Figure.REJECTED) > 0)
                .toList();
    }

    /** A command's figure since the server started. */
    public long total(String command, Figure figure) {
        int index = indexOf(command, figure);
        return lanes.stream().mapToLong(lane -> lane.counts.getOpaque(index)).sum();
    }

    public Lane newLane() {
        Lane lane = new Lane();
        lanes.add(lane);
        return lane;
    }

    public synchronized long sinceReset(String command, Figure figure) {
        return total(command, figure) - atReset[indexOf(command, figure)];
    }

    public synchronized void reset() {
        used().forEach(command -> Stream.of(Figure.values())
                .forEach(figure -> atReset[indexOf(command, figure)] = total(command, figure)));
    }

    private int indexOf(String command, Figure figure) {
        return requireNonNull(commands.get(command)) * FIGURES + figure.ordinal();
    }
}
