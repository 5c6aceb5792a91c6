package io.streu.cluster.transport;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/**
 * The reads and writes of one key, where no value is written twice. That makes linearizability easy to decide (Gibbons and Korach,
 * 1997). A write and its reads must take effect together. If one of them ended before another began, the value was current for all the
 * time between, which is its zone; no other zone may overlap that, and no other value may have had to be current inside it.
 */
final class History {
    /** The end of a write whose outcome is unknown. */
    static final long NEVER = Long.MAX_VALUE;

    private record Operation(String value, long start, long end) {}

    private record Zone(String value, long firstEnd, long lastStart) {}

    private final Map<String, Operation> writes =
            new HashMap<>(Map.of("null", new Operation("null", Long.MIN_VALUE, Long.MIN_VALUE)));
    private final List<Operation> reads = new ArrayList<>();

    synchronized History wrote(String value, long start, long end) {
        writes.put(value, new Operation(value, start, end));
        return this;
    }

    synchronized History read(Object value, long start, long end) {
        reads.add(new Operation(String.valueOf(value), start, end));
        return this;
    }

    synchronized Optional<String> violation() {
        Map<String, Zone> zones = new HashMap<>();
        writes.forEach((value, write) -> zones.put(value, new Zone(value, write.end, write.start)));
        for (Operation read : reads) {
            Zone zone = zones.get(read.value);
            if (zone == null || read.end < writes.get(read.value).start) {
                return Optional.of(read + " saw what had not been written");
            }
            zones.put(
                    read.value,
                    new Zone(read.value, Math.min(zone.firstEnd, read.end), Math.max(zone.lastStart, read.start)));
        }
        NavigableMap<Long, Zone> held = new TreeMap<>();
        for (Zone zone : zones.values().stream()
                .filter(each -> each.firstEnd < each.lastStart)
                .sorted(Comparator.comparingLong(Zone::firstEnd))
                .toList()) {
            if (!held.isEmpty() && held.lastEntry().getValue().lastStart > zone.firstEnd) {
                return Optional.of(zone + " overlaps " + held.lastEntry().getValue());
            }
            held.put(zone.firstEnd, zone);
        }
        for (Zone zone : zones.values()) {
            Map.Entry<Long, Zone> around = held.lowerEntry(zone.lastStart);
            if (zone.lastStart <= zone.firstEnd && around != null && zone.firstEnd < around.getValue().lastStart) {
                return Optional.of(zone + " lies inside " + around.getValue());
            }
        }
        return Optional.empty();
    }
}
