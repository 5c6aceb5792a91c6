package io.streu.type.sequence;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.memory.Account;
import io.streu.memory.Allocator;
import io.streu.memory.Heap;
import io.streu.memory.Memory;
import io.streu.memory.MemoryChecker;
import io.streu.memory.OutOfRoomException;
import io.streu.persistence.rdb.MemoryOutput;
import io.streu.store.Structure;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds a tree with tiny chunks, and so of several levels, against a list. */
class ChunkTreeTest {
    private static final int CHUNK_BYTES = 96;

    @AutoClose
    private final Heap heap = new Heap(1L << 30);

    private final Account account = new Account(new Allocator(heap));
    private final ChunkTree tree =
            new ChunkTree(account, CHUNK_BYTES, (address, length) -> Memory.getLong(address) / 8);

    /** An entry is a number, padded to a length that the number decides. The numbers are sorted. */
    private final List<Long> model = new ArrayList<>();

    @AutoClose
    private final MemoryOutput output = new MemoryOutput(64);

    private record Frozen(FrozenChunks chunks, List<Long> expected, List<Long> read) {}

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void itFollowsTheModelWhileFrozenReadersKeepTheirMoments(int seed) {
        SplittableRandom random = new SplittableRandom(seed);
        List<Frozen> readers = new ArrayList<>();
        int finished = 0;
        for (int step = 0; step < 120_000 || !readers.isEmpty(); step++) {
            change(random, step % 60_000 < 45_000 ? 10 : 80, readers.isEmpty());
            if (step % 3000 == 0 && step % 30_000 > 5000 && step < 120_000 && readers.size() < Structure.MAX_ENCODERS) {
                readers.add(new Frozen(tree.freeze(), List.copyOf(model), new ArrayList<>()));
            }
            for (Frozen reader : step % 2000 == 1999 ? List.copyOf(readers) : List.<Frozen>of()) {
                if (!reader.chunks()
                        .writeSlice(output, chunk -> reader.read().addAll(numbers(chunk, 0, chunk.size(), false)))) {
                    assertThat(reader.read().equals(reader.expected())).isTrue();
                    readers.remove(reader);
                    finished++;
                }
            }
            if (step % 100 == 0) {
                check(random);
                tree.compactSome();
            }
        }
        assertThat(finished).isGreaterThan(15);
        assertThat(numbers(tree, 0, tree.size(), false).equals(model)).isTrue();
        while (tree.freeSome()) {
            assertThat(tree.chunks()).isPositive();
        }
        assertThat(account.bytes()).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void aQueueFillsItsChunksAndSparseOnesMerge(int step) {
        LongStream.range(0, 10_000).forEach(i -> tree.insert(i * step, 11, address -> Memory.putLong(address, 0)));
        assertThat(tree.chunks()).isEqualTo(10_000 / 8);
        LongStream.range(0, 10_000 / 8).forEach(i -> tree.remove(i, i + 7));
        assertThat(tree.chunks()).isLessThan(10_000 / 8 / 2);
        tree.remove(0, tree.size());
    }

    private void change(SplittableRandom random, int removalPercent, boolean mayFail) {
        if (random.nextInt(100) < removalPercent && !model.isEmpty()) {
            int from = random.nextInt(3) == 0 ? 0 : random.nextInt(model.size());
            int to = Math.min(model.size(), from + (random.nextInt(3000) == 0 ? 2000 : 1 + random.nextInt(3)));
            tree.remove(from, to);
            model.subList(from, to).clear();
            return;
        }
        long number = model.isEmpty() || random.nextInt(4) > 0
                ? random.nextLong(200_000)
                : random.nextBoolean() ? model.getFirst() - 1 : model.getLast() + 1;
        int index = rankOf(number);
        MemoryChecker.failAllocation(mayFail ? random.nextInt(40) : 0);
        try {
            tree.insert(index, lengthOf(number), address -> Memory.putLong(address, number));
            model.add(index, number);
        } catch (OutOfRoomException e) {
            assertThat(tree.size()).isEqualTo(model.size());
        }
        MemoryChecker.failAllocation(0);
    }

    private void check(SplittableRandom random) {
        int from = random.nextInt(model.size() + 1);
        int to = Math.min(model.size(), from + random.nextInt(100));
        assertThat(numbers(tree, from, to, true))
                .isEqualTo(model.subList(from, to).reversed());
        long number = random.nextLong(200_000);
        assertThat(tree.countBefore(number / 8, number / 8, (address, length) -> Memory.getLong(address) < number))
                .isEqualTo(rankOf(number));
    }

    private int rankOf(long number) {
        return ~Collections.binarySearch(model, number, (each, wanted) -> each < wanted ? -1 : 1);
    }

    private static int lengthOf(long number) {
        return number % 50 == 0 ? 300 : number % 50 == 1 ? 60 : Long.BYTES + Math.floorMod(number, 3);
    }

    private static List<Long> numbers(Sequence entries, long from, long to, boolean reverse) {
        List<Long> numbers = new ArrayList<>();
        entries.forEach(from, to, reverse, (address, length) -> {
            numbers.add(length == lengthOf(Memory.getLong(address)) ? Memory.getLong(address) : null);
            return true;
        });
        return numbers;
    }
}
