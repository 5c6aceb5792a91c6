package io.streu.memory;

/** Eight integers about each page of a heap, and doubly linked lists of pages. Page 0 ends a list. */
final class PageTable {
    static final int BYTES_PER_PAGE = 8 * Integer.BYTES;

    /** On the first and last page of a free run, its length. Otherwise 0. */
    static final int FREE_PAGES = 0;

    private static final int PREVIOUS = 1;
    private static final int NEXT = 2;

    /**
     * On each page of a slab in which a block starts, the slab's first page. That first page holds the fields below.
     */
    static final int SLAB = 3;

    static final int SIZE_CLASS = 4;
    static final int USED_BLOCKS = 5;

    /** The offset in the slab of the block freed last, which links to the one before; or -1. */
    static final int FREED_OFFSET = 6;

    /** The offset in the slab of the first block that was never used. */
    static final int FRESH_OFFSET = 7;

    private final long address;

    PageTable(long address) {
        this.address = address;
    }

    int get(int page, int field) {
        return Memory.getInt(addressOf(page, field));
    }

    void set(int page, int field, int value) {
        Memory.putInt(addressOf(page, field), value);
    }

    /** Puts a page at the front of the list that starts at {@code lists[list]}. */
    void push(int[] lists, int list, int page) {
        int next = lists[list];
        set(page, PREVIOUS, 0);
        set(page, NEXT, next);
        if (next != 0) {
            set(next, PREVIOUS, page);
        }
        lists[list] = page;
    }

    void unlink(int[] lists, int list, int page) {
        int previous = get(page, PREVIOUS);
        int next = get(page, NEXT);
        if (previous == 0) {
            lists[list] = next;
        } else {
            set(previous, NEXT, next);
        }
        if (next != 0) {
            set(next, PREVIOUS, previous);
        }
    }

    private long addressOf(int page, int field) {
        return address + (long) page * BYTES_PER_PAGE + (long) field * Integer.BYTES;
    }
}
