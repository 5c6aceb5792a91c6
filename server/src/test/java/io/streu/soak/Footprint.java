package io.streu.soak;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Client;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.ToLongFunction;

/** The server's highest memory in each cycle of the same work. */
final class Footprint {
    /** The first third warms the JVM up, and the last is compared with the second. */
    static final int MIN_CYCLES = 6;

    private static final int ROWS = 10;
    private static final double MEGABYTE = 1 << 20;
    private static final double TOLERATED_GROWTH = 1.15;

    private record Peak(long residentBytes, long usedBytes) {
        Peak max(Peak other) {
            return new Peak(Math.max(residentBytes, other.residentBytes), Math.max(usedBytes, other.usedBytes));
        }
    }

    private final List<Peak> cycles = new ArrayList<>();
    private Peak present = new Peak(0, 0);

    void sample(Client client) {
        present = present.max(new Peak(client.info("used_memory_rss"), client.info("used_memory")));
    }

    void endCycle() {
        cycles.add(present);
        present = new Peak(0, 0);
    }

    int cycles() {
        return cycles.size();
    }

    String table() {
        StringBuilder table = new StringBuilder("      Cycles  Peak resident MB  Peak used_memory MB\n");
        int step = Math.ceilDiv(cycles(), ROWS);
        for (int from = 0; from < cycles(); from += step) {
            int to = Math.min(cycles(), from + step);
            table.append(String.format(
                    Locale.ROOT,
                    "%12s  %16.1f  %19.1f%n",
                    from + 1 + " to " + to,
                    peak(from, to, Peak::residentBytes) / MEGABYTE,
                    peak(from, to, Peak::usedBytes) / MEGABYTE));
        }
        return table.toString();
    }

    void assertFlat() {
        assertFlat("resident memory", Peak::residentBytes);
        assertFlat("used_memory", Peak::usedBytes);
    }

    private void assertFlat(String name, ToLongFunction<Peak> figure) {
        int third = cycles() / 3;
        assertThat(peak(cycles() - third, cycles(), figure) / peak(third, 2 * third, figure))
                .as("the growth of %s from the second third of the cycles to the last", name)
                .isLessThan(TOLERATED_GROWTH);
    }

    private double peak(int from, int to, ToLongFunction<Peak> figure) {
        return (double)
                cycles.subList(from, to).stream().mapToLong(figure).max().orElseThrow();
    }
}
