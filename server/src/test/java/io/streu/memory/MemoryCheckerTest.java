package io.streu.memory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.assertj.core.api.InstanceOfAssertFactories;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@EnabledIfSystemProperty(named = "streu.checkMemory", matches = "true")
class MemoryCheckerTest {
    @AutoClose
    private final Heap heap = new Heap(1 << 20);

    private final Allocator allocator = new Allocator(heap);

    @ParameterizedTest
    @ValueSource(ints = {4, 52, 4096, 1 << 20})
    void anAccessPastEitherEndIsCaught(int bytes) {
        allocator.allocate(bytes);
        long address = heap.addressOf(allocator.allocate(bytes));
        allocator.allocate(bytes);
        Memory.clear(address, bytes);

        assertCaught("out of bounds", () -> Memory.getByte(address + bytes));
        assertCaught("out of bounds", () -> Memory.putInt(address + bytes - 3, 0));
        assertCaught("out of bounds", () -> Memory.getLong(address - 1));
        assertCaught("out of bounds", () -> Memory.clear(address, 2L * bytes + 8));
    }

    @Test
    void aFreedBlockCanBePeekedAtButNotUsedOrFreed() {
        long block = allocator.allocate(32);
        assertCaught("no block", () -> allocator.free(block + 4));
        allocator.free(block);

        assertThat(heap.peek(block + 8)).isZero();
        assertCaught("use after free", () -> Memory.getLong(heap.addressOf(block + 8)));
        assertCaught("double free", () -> allocator.free(block));
    }

    @Test
    void aFreedBlockIsHeldBackAndThenReused() {
        allocator.allocate(32);
        long freed = allocator.allocate(32);
        allocator.free(freed);
        for (int i = 0; i < Quarantine.MAX_BLOCKS; i++) {
            long next = allocator.allocate(32);
            assertCaught("use after free", () -> Memory.getLong(heap.addressOf(freed)));
            allocator.free(next);
        }
        assertThat(allocator.allocate(32)).isEqualTo(freed);
    }

    @Test
    void aViewDoesNotSurviveItsBuffersResize() {
        try (Buffer buffer = new Buffer(16)) {
            Bytes view = buffer.view();
            buffer.resize(17);
            assertCaught("use after free", () -> view.at(0));
        }
    }

    @Test
    void leaksAreFound() {
        allocator.allocate(24);
        assertCaught("leak of 24 bytes", () -> MemoryChecker.requireEmpty(heap));
        try (Buffer open = new Buffer(5)) {
            assertThat(MemoryChecker.takeFindings())
                    .singleElement(InstanceOfAssertFactories.THROWABLE)
                    .hasMessageContaining("buffer of " + open.capacity());
        }
    }

    private static void assertCaught(String what, ThrowingCallable misuse) {
        assertThatThrownBy(misuse).isInstanceOf(AssertionError.class).hasMessageContaining(what);
        assertThat(MemoryChecker.takeFindings()).isNotEmpty();
    }
}
