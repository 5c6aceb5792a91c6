package io.streu.memory;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Program;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("unchecked") // it writes in pages that no allocator has handed out
class SystemPagesTest {
    private record Run(int first, int count) {}

    @Test
    void theSizeIsTheSystems() {
        assertThat(Program.run("getconf", "PAGESIZE")).isEqualTo(Libc.PAGE_BYTES + "\n");
    }

    /** The stand-in does as Linux does: it refuses an address within a page, and rounds a length up. */
    @ParameterizedTest
    @ValueSource(ints = {4 << 10, 16 << 10, 64 << 10})
    void givingMemoryBackWipesNoPageInUse(int pageBytes) {
        AtomicLong returnedBytes = new AtomicLong();
        Heap.Discarder kernel = (address, bytes) -> {
            if (address % pageBytes == 0) {
                long whole = Math.ceilDiv(bytes, pageBytes) * pageBytes;
                returnedBytes.addAndGet(whole);
                Libc.discard(address, whole);
            }
        };
        try (Heap heap = new Heap(1 << 30, Math.max(pageBytes, Libc.PAGE_BYTES), kernel)) {
            SplittableRandom random = new SplittableRandom(1);
            List<Run> runs = new ArrayList<>();
            for (int i = 0; i < 2000; i++) {
                int count = random.nextInt(16 << 10, 64 << 10) / Heap.PAGE_BYTES;
                runs.add(new Run(heap.allocatePages(count), count));
                for (int page = runs.getLast().first(); page < runs.getLast().first() + count; page++) {
                    Memory.putInt(addressOf(heap, page), page);
                }
            }
            long full = heap.residentBytes();
            while (runs.size() > 200) {
                Run freed = runs.remove(random.nextInt(runs.size()));
                heap.freePages(freed.first(), freed.count());
                heap.releasePages(true);
            }
            for (Run run : runs) {
                for (int page = run.first(); page < run.first() + run.count(); page++) {
                    assertThat(Memory.getInt(addressOf(heap, page))).isEqualTo(page);
                }
            }
            assertThat(returnedBytes.get()).isBetween(full / 2, full);
        }
    }

    private static long addressOf(Heap heap, int page) {
        return heap.addressOf((long) page << Heap.PAGE_SHIFT);
    }
}
