package io.streu.type.list;

/**
 * Up to what size a list is packed in its record.
 *
 * @param size as Redis's {@code list-max-listpack-size}: so many elements, or for -1 to -5 from 4 to 64 KB
 */
public record ListPacking(int size) {
    public static final ListPacking STANDARD = new ListPacking(-2);

    boolean admits(long elements, long bytes) {
        return size < 0 ? bytes < 2048 << -Math.max(size, -5) : elements <= size && STANDARD.admits(elements, bytes);
    }
}
