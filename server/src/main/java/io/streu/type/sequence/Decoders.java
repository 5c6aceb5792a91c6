package io.streu.type.sequence;

import io.streu.memory.Bytes;
import io.streu.store.ValueInput;
import io.streu.store.ValueType.Decoder;
import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The two shapes in which RDB holds the items of a value: after their count, or packed in one of Redis's containers. */
public final class Decoders {
    private Decoders() {}

    /** Reads one item that follows a count. */
    public interface Item {
        void read(ValueInput input) throws IOException;
    }

    /** Reads one item of a container, whose first element has been read already. */
    public interface PackedItem {
        void read(Bytes first, ValueInput input) throws IOException;
    }

    public static Decoder counted(Item item) {
        Decoder one = single(item);
        return countedParts(() -> one);
    }

    /** Reads one item in one step. */
    public static Decoder single(Item item) {
        return input -> {
            item.read(input);
            return false;
        };
    }

    /** Reads with one decoder after another. Each is asked for when the one before it has ended. */
    public static Decoder inTurn(List<Supplier<Decoder>> parts) {
        Iterator<Supplier<Decoder>> rest = parts.iterator();
        Decoder[] current = {rest.next().get()};
        return input -> {
            boolean hasMore = current[0].next(input);
            if (!hasMore && rest.hasNext()) {
                current[0] = rest.next().get();
                return true;
            }
            return hasMore;
        };
    }

    /** Reads or checks something more in a decoder's last step. */
    public static Decoder endingWith(Decoder decoder, Item last) {
        return input -> decoder.next(input) || single(last).next(input);
    }

    /** Reads a count, and then so many parts, each in the steps of a decoder of its own. */
    public static Decoder countedParts(Supplier<Decoder> parts) {
        return new Decoder() {
            private @Nullable Decoder part;
            private long left;

            @Override
            public boolean next(ValueInput input) throws IOException {
                if (part == null) {

                    left = input.length();
                } else if (part.next(input)) {
                    return true;
                } else {
                    left--;
                }
                part = parts.get();
                return left != 0;
            }
        };
    }

    public static Decoder packed(ValueInput.Container container, PackedItem item) {
        boolean[] isOpen = {false};
        return input -> {
            if (!isOpen[0]) {
                input.open(container);
                isOpen[0] = true;
            }
            Bytes first = input.element();
            if (first != null) {
                item.read(first, input);
            }
            return first != null;
        };
    }

    /** The next element of the open container, which must have one. */
    public static Bytes nextElement(ValueInput input) throws IOException {
        Bytes element = input.element();
        if (element == null) {
            throw input.corrupt("the lengths in a packed collection do not add up");
        }
        return element;
    }

    /** The next element of the open container, which must be an integer. */
    public static long nextInteger(ValueInput input) throws IOException {
        Bytes element = nextElement(input);
        if (!element.isLong()) {
            throw input.corrupt("a packed collection has text in place of a number");
        }
        return element.toLong(0);
    }
}
