package io.streu.type.sort;

import io.streu.command.CommandException;
import io.streu.command.args.Doubles;
import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Copies of the elements that are being sorted. Their bytes are off the Java heap, which holds a small item for each. */
final class SortBuffer implements AutoCloseable {
    private static final int MAX_BYTES = 1 << 30;
    private static final int INITIAL_BYTES = 256;

    private final Buffer buffer = new Buffer(INITIAL_BYTES);
    private final List<Item> items = new ArrayList<>();
    private final Bytes view = new Bytes();
    private final Bytes otherView = new Bytes();
    private int usedBytes;

    /** The places of an element and of its weight in the buffer. An absent weight has the length -1, and the number 0. */
    private static final class Item {
        final int offset;
        final int length;
        int weightOffset;
        int weightLength = -1;
        double number;

        Item(int offset, int length) {
            this.offset = offset;
            this.length = length;
        }
    }

    void add(Bytes element) {
        items.add(new Item(append(element), element.length()));
    }

    int size() {
        return items.size();
    }

    /** The view is valid until the next call. */
    Bytes element(int index) {
        return elementOf(items.get(index), view);
    }

    /** Orders the elements by their bytes. */
    void sortByElements(boolean isDescending) {
        sort(this::compareElements, isDescending);
    }

    /** Orders the elements by the bytes of their weights, absent ones first. Equal ones keep their order. */
    void sortByTexts(Function<Bytes, @Nullable Bytes> weights, boolean isDescending) {
        for (Item item : items) {
            Bytes weight = weights.apply(elementOf(item, view));
            if (weight != null) {
                item.weightLength = weight.length();
                item.weightOffset = append(weight);
            }
        }
        sort(this::compareTexts, isDescending);
    }

    /** Orders the elements by the numbers that their weights spell, and then by their own bytes. */
    void sortByNumbers(Function<Bytes, @Nullable Bytes> weights, boolean isDescending) {
        boolean areNumbers = true;
        for (Item item : items) {
            Bytes weight = weights.apply(elementOf(item, view));
            item.number = weight == null ? 0 : parseNumber(weight) + 0.0; // The sum turns -0 into 0.
            areNumbers &= !Double.isNaN(item.number);
        }
        // Redis looks up every weight before it complains, and key events show that.
        CommandException.require(areNumbers, "One or more scores can't be converted into double");
        sort(Comparator.<Item>comparingDouble(item -> item.number).thenComparing(this::compareElements), isDescending);
    }

    @Override
    public void close() {
        buffer.close();
    }

    private void sort(Comparator<Item> order, boolean isDescending) {
        items.sort(isDescending ? order.reversed() : order);
    }

    private int compareElements(Item one, Item other) {
        return elementOf(one, view).compareContent(elementOf(other, otherView));
    }

    private int compareTexts(Item one, Item other) {
        if (one.weightLength < 0 || other.weightLength < 0) {
            return Integer.compare(one.weightLength, other.weightLength);
        }
        buffer.view(one.weightOffset, one.weightLength, view);
        buffer.view(other.weightOffset, other.weightLength, otherView);
        return view.compareContent(otherView);
    }

    private Bytes elementOf(Item item, Bytes target) {
        buffer.view(item.offset, item.length, target);
        return target;
    }

    /** Returns the offset of the copy. */
    private int append(Bytes bytes) {
        if (bytes.length() > MAX_BYTES - usedBytes) {
            throw CommandException.because("the elements and weights to sort take more than " + MAX_BYTES + " bytes");
        }
        int offset = usedBytes;
        buffer.ensureCapacity(offset + bytes.length());
        buffer.put(offset, bytes, 0, bytes.length());
        usedBytes += bytes.length();
        return offset;
    }

    /** As for C's {@code strtod}, a weight may be empty or begin with spaces, and ends at a zero byte. Out of range it is NaN. */
    private double parseNumber(Bytes weight) {
        int end = 0;
        while (end < weight.length() && weight.at(end) != 0) {
            end++;
        }
        int start = 0;
        while (start < end && (weight.at(start) == ' ' || (weight.at(start) >= '\t' && weight.at(start) <= '\r'))) {
            start++;
        }
        weight.slice(start, end - start, otherView);
        double number = end == 0 ? 0 : Doubles.parse(otherView);
        return number != 0 && Math.abs(number) < Double.MIN_NORMAL ? Double.NaN : number;
    }
}
