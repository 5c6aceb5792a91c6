package io.streu.type.list;

import io.streu.memory.Bytes;
import io.streu.memory.OutOfRoomException;
import io.streu.store.Draft;
import io.streu.store.Effect;
import io.streu.store.Value;
import io.streu.store.ValueInput;
import io.streu.store.ValueOutput;
import io.streu.store.ValueType;
import io.streu.type.sequence.Chunk;
import io.streu.type.sequence.ChunkTree;
import io.streu.type.sequence.Decoders;
import io.streu.type.sequence.Element;
import io.streu.type.sequence.Sequence;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.Predicate;

/** The list: elements in the order in which they were put. It comes into being with its first element and goes with its last. */
public final class ListType implements ValueType {
    public static final ListType INSTANCE = new ListType();

    /** The RDB numbers: a count and the elements, one ziplist, a count of ziplists, and a count of listpacks or single elements. */
    private static final int PLAIN = 1;

    private static final int ZIPLIST = 10;
    private static final int ZIPLISTS = 14;
    private static final int LISTPACKS = 18;
    private static final int SINGLE_NODE = 1;
    private static final int PACKED_NODE = 2;

    /** While a partition is being copied a list may be incomplete, so an index is cut to fit it. */
    private static final Effect.Kind INSERTION = new Effect.Kind(
            33,
            "INSERTION",
            1,
            1,
            (list, effect) -> insert(list, Math.clamp(effect.number(0), 0, size(list)), effect.string(0)));

    private static final Effect.Kind CUT = new Effect.Kind(34, "CUT", 2, 0, (list, effect) -> {
        long to = Math.clamp(effect.number(1), 0, size(list));
        remove(list, Math.clamp(effect.number(0), 0, to), to);
    });

    private ListType() {}

    /** The number of elements in a list, or 0 for an absent value. */
    public static long size(Value list) {
        return elementsOf(list).size();
    }

    /** Visits the elements with indexes from {@code from} up to {@code to}, until the visitor answers false. It must change nothing. */
    public static void forEach(Value list, long from, long to, boolean reverse, Predicate<Element> visitor) {
        if (from < to) {
            Element element = new Element();
            elementsOf(list)
                    .forEach(from, to, reverse, (address, length) -> visitor.test(element.read(address, length)));
        }
    }

    /** Inserts into a list or an absent value. The element must not be a view of the list. */
    public static void insert(Value list, long index, Bytes element) {
        insertAll(list, index, 0, 1, nth -> element);
    }

    /** Inserts so many elements, or none if memory runs out. The first goes to the index, and each later one a step further on. */
    static void insertAll(Value list, long index, int step, int count, IntFunction<Bytes> elements) {
        list.beginChange();
        if (list.structure() instanceof ChunkList chunks) {
            insertAll(chunks.elements, index, step, count, elements);
        } else {
            insertPacked(list, index, step, count, elements);
        }
        for (int i = 0; i < count; i++) {
            list.emit(list.effect(INSERTION).with(index + (long) i * step).with(elements.apply(i)));
        }
        list.endChange();
    }

    /** Removes the elements with indexes from {@code from} up to {@code to}. It never fails. */
    static void remove(Value list, long from, long to) {
        Sequence elements = elementsOf(list);
        if (to - from == elements.size()) {
            list.delete();
        } else if (from < to) {
            list.beginChange();
            if (elements instanceof Chunk chunk) {
                chunk.remove((int) from, (int) to);
                PackedList.close(list, chunk);
            } else {
                ((ChunkTree) elements).remove(from, to);
            }
            list.emit(list.effect(CUT).with(from).with(to));
            list.endChange();
        }
    }

    @Override
    public String name() {
        return "list";
    }

    @Override
    public int code() {
        return PLAIN;
    }

    @Override
    public Set<Integer> otherCodes() {
        return Set.of(ZIPLIST, ZIPLISTS, LISTPACKS);
    }

    /** Redis 7.0 has no other name for a short list. */
    @Override
    public String encoding(Value value) {
        return "quicklist";
    }

    @Override
    public void encode(Value value, ValueOutput output) {
        output.length(size(value));
        writeElements(PackedList.view(value), output);
    }

    @Override
    public Decoder decoder(int code, Draft target) {
        return decoder(code, element -> insert(target, size(target), element));
    }

    @Override
    public void skip(int code, ValueInput input) throws IOException {
        decoder(code, element -> {}).readAll(input);
    }

    @Override
    public List<Effect.Kind> effects() {
        return List.of(INSERTION, CUT);
    }

    static void writeElements(Chunk chunk, ValueOutput output) {
        Element element = new Element();
        chunk.forEach(0, chunk.size(), false, (address, length) -> {
            if (element.read(address, length).isNumber()) {
                output.string(element.number());
            } else {
                output.string(element.text());
            }
            return true;
        });
    }

    private static Decoder decoder(int code, Consumer<Bytes> sink) {
        Decoders.Item single = input -> sink.accept(input.string());
        Decoders.PackedItem packed = (element, input) -> sink.accept(element);
        return switch (code) {
            case PLAIN -> Decoders.counted(single);
            case ZIPLIST -> Decoders.packed(ValueInput.Container.ZIPLIST, packed);
            case ZIPLISTS -> Decoders.countedParts(() -> Decoders.packed(ValueInput.Container.ZIPLIST, packed));
            default ->
                Decoders.counted(input -> {
                    long kind = input.length();
                    if (kind != SINGLE_NODE && kind != PACKED_NODE) {
                        throw input.corrupt("a list has a node of the kind " + kind);
                    }
                    (kind == SINGLE_NODE
                                    ? Decoders.single(single)
                                    : Decoders.packed(ValueInput.Container.LISTPACK, packed))
                            .readAll(input);
                });
        };
    }

    private static Sequence elementsOf(Value list) {
        return list.structure() instanceof ChunkList chunks ? chunks.elements : PackedList.view(list);
    }

    private static void insertAll(ChunkTree tree, long index, int step, int count, IntFunction<Bytes> elements) {
        Element element = new Element();
        long before = tree.size();
        try {
            for (int i = 0; i < count; i++) {
                tree.insert(
                        index + (long) i * step, element.of(elements.apply(i)).storedLength(), element::write);
            }
        } catch (OutOfRoomException e) {
            tree.remove(index, index + tree.size() - before);
            throw e;
        }
    }

    private static void insertPacked(Value list, long index, int step, int count, IntFunction<Bytes> elements) {
        Element element = new Element();
        Chunk chunk = PackedList.view(list);
        long bytes = 0;
        for (int i = 0; i < count; i++) {
            bytes += Chunk.bytesFor(element.of(elements.apply(i)).storedLength());
        }
        if (list.settingsOr(ListPacking.STANDARD).admits(chunk.size() + count, chunk.usedBytes() + bytes)) {
            PackedList.open(list, chunk, (int) bytes);
            for (int i = 0; i < count; i++) {
                element.of(elements.apply(i)).write(chunk.insert((int) index + i * step, element.storedLength()));
            }
            PackedList.close(list, chunk);
            return;
        }
        try (Draft draft = list.newDraft()) {
            ChunkList chunks = new ChunkList(draft.arena(), draft.arena().allocator);
            draft.hold(chunks);
            chunks.elements.appendAll(chunk);
            insertAll(chunks.elements, index, step, count, elements);
            list.adopt(draft);
        }
    }
}
