package io.streu.memory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class AllocatorTest {
    private static final int MB = 1 << 20;

    @AutoClose
    private final Heap heap = new Heap(256 * MB);

    private final Allocator allocator = new Allocator(heap);

    @Test
    void blocksNeverOverlapAndAllAreAccountedFor() {
        SplittableRandom random = new SplittableRandom(1);
        TreeMap<Long, Integer> sizes = new TreeMap<>();
        List<Long> blocks = new ArrayList<>();
        for (int step = 0; step < 100_000; step++) {
            if (blocks.size() < random.nextInt(4000)) {
                int size = 4 + random.nextInt(1 << random.nextInt(18));
                long block = allocator.allocate(size);
                Long before = sizes.floorKey(block + size - 1);
                assertThat(before == null || before + sizes.get(before) <= block)
                        .isTrue();
                Memory.putInt(heap.addressOf(block) + size - 4, (int) block);
                sizes.put(block, size);
                blocks.add(block);
            } else if (!blocks.isEmpty()) {
                Collections.swap(blocks, random.nextInt(blocks.size()), blocks.size() - 1);
                long block = blocks.removeLast();
                int size = sizes.remove(block);
                assertThat(Memory.getInt(heap.addressOf(block) + size - 4)).isEqualTo((int) block);
                assertThat(allocator.free(block)).isEqualTo(SizeClasses.roundUp(size));
            }
        }
        assertThat(allocator.usedBytes())
                .isEqualTo(
                        sizes.values().stream().mapToLong(SizeClasses::roundUp).sum());
        blocks.forEach(allocator::free);
        assertThat(allocator.usedBytes()).isZero();
        assertThat(allocator.gapBytes()).isZero();
    }

    @Test
    void aBlockWastesAnEighthAtMost() {
        for (long size = 1; size <= SizeClasses.MAX_BYTES; size += 1 + size / 100) {
            assertThat((long) SizeClasses.roundUp((int) size)).isBetween(size, size + (size <= 256 ? 3 : size / 8));
        }
    }

    @Test
    void memoryFreedBySmallBlocksServesALargeOne() {
        long[] small = LongStream.generate(() -> allocator.allocate(1000))
                .limit(200_000)
                .toArray();
        assertThatThrownBy(() -> allocator.allocate(150 * MB)).isInstanceOf(OutOfRoomException.class);
        LongStream.of(small).forEach(allocator::free);
        assertThat(allocator.allocate(150 * MB)).isPositive();
    }

    @Test
    void freedMemoryGoesBackButStaysReadable() {
        long block = allocator.allocate(64 * MB);
        Memory.putLong(heap.addressOf(block + 32 * MB), 7);
        assertThat(heap.peek(block + 32 * MB)).isEqualTo(7);
        allocator.free(block);
        while (heap.releaseChunk() || heap.releasePages(false)) {
            assertThat(heap.residentBytes()).isLessThan(64 * MB);
        }
        assertThat(heap.residentBytes()).isLessThanOrEqualTo(4 * MB);
        assertThat(heap.peek(block + 32 * MB)).isZero();
    }

    @Test
    @Tag("unchecked") // red zones would change how blocks are packed
    void highBlocksSinkIntoHolesSoThatWholeChunksAreFreed() {
        long[] blocks = LongStream.generate(() -> allocator.allocate(4096))
                .limit(32_768)
                .toArray();
        List<Long> kept = new ArrayList<>();
        for (int i = 0; i < blocks.length; i++) {
            if (i % 16 < 4) {
                kept.add(blocks[i]);
                Memory.putInt(heap.addressOf(blocks[i]), kept.size());
            } else {
                allocator.free(blocks[i]);
            }
        }
        assertThat(heap.releaseChunk()).isFalse();
        kept.replaceAll(block -> allocator.isStranded(block) ? allocator.move(block) : block);
        assertThat(Collections.max(kept)).isLessThan(36 * MB);
        assertThat(IntStream.range(0, kept.size())).allMatch(i -> Memory.getInt(heap.addressOf(kept.get(i))) == i + 1);
        assertThat(heap.releaseChunk()).isTrue();
    }

    @Test
    void readsWithoutALockCannotLeaveTheHeap() {
        long[] nonsense = {-1, Long.MIN_VALUE, Long.MAX_VALUE, Heap.MAX_BYTES, 255 * MB};
        assertThat(LongStream.of(nonsense).map(heap::peek)).containsOnly(0L);
        assertThat(heap.preload(nonsense, 0, nonsense.length)).isZero();
        assertThat(heap.preloadRanges(nonsense, nonsense.length, 45)).isZero();
    }
}
