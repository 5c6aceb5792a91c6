/**
 * Memory off the Java heap.
 *
 * <p>A {@link io.streu.memory.Heap} reserves one range of addresses and hands it out in pages. An
 * {@link io.streu.memory.Allocator} cuts pages into blocks, and an {@link io.streu.memory.Account} charges blocks to
 * their owner. A block is named by its offset in the heap, which fits in 40 bits; 0 is no block.
 *
 * <p>{@link io.streu.memory.Bytes} is a reusable view of off-heap bytes, and {@link io.streu.memory.Buffer} holds what
 * is on its way in or out. With these two, code above the tables and the record layout never sees an address.
 *
 * <p>A mistake here would corrupt data silently, so the tests run under the {@link io.streu.memory.MemoryChecker}.
 */
@NullMarked
package io.streu.memory;

import org.jspecify.annotations.NullMarked;
