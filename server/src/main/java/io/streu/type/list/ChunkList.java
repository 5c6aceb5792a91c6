package io.streu.type.list;

import io.streu.memory.Allocator;
import io.streu.store.Arena;
import io.streu.store.Structure;
import io.streu.store.ValueOutput;
import io.streu.type.sequence.ChunkTree;
import io.streu.type.sequence.FrozenChunks;

/** A list that has outgrown its record: a deque of chunks, which can also be entered at any index. */
final class ChunkList extends Structure {
    /** A push at the head moves up to so many bytes. */
    private static final int CHUNK_BYTES = 4096;

    final ChunkTree elements = new ChunkTree(account, CHUNK_BYTES, ChunkTree.Order.NONE);

    ChunkList(Arena arena, Allocator allocator) {
        super(ListType.INSTANCE, arena, allocator);
    }

    @Override
    public Encoder encoder(ValueOutput output) {
        output.length(elements.size());
        FrozenChunks chunks = elements.freeze();
        return () -> chunks.writeSlice(output, chunk -> ListType.writeElements(chunk, output));
    }

    @Override
    public boolean compactSome() {
        return elements.compactSome();
    }

    @Override
    protected boolean freeSome() {
        return elements.freeSome();
    }

    @Override
    protected Structure newEmpty(Arena target, Allocator allocator) {
        return new ChunkList(target, allocator);
    }

    @Override
    protected void copyInto(Structure empty) {
        ((ChunkList) empty).elements.appendAll(elements);
    }
}
