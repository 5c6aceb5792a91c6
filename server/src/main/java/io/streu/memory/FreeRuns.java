package io.streu.memory;

import static io.streu.memory.PageTable.FREE_PAGES;

/**
 * The free pages of a heap, as runs that merge with their neighbours.
 *
 * <p>A request gets the lowest run that is long enough. As blocks come and go, that packs them at the bottom and leaves
 * whole chunks free at the top, which can go back to the system without breaking up a huge page.
 */
final class FreeRuns {
    private final PageTable pages;

    /**
     * A binary tree in an array. A leaf holds the length of the run that starts at its page, and an inner node the
     * longest length below it.
     */
    private int[] longest = new int[2];

    FreeRuns(PageTable pages) {
        this.pages = pages;
    }

    /** The first page of the lowest run of so many or more, or 0 if there is none. */
    int lowest(int count) {
        if (longest[1] < count) {
            return 0;
        }
        int node = 1;
        while (node < leaves()) {
            node = longest[2 * node] >= count ? 2 * node : 2 * node + 1;
        }
        return node - leaves();
    }

    /** Takes the pages that {@link #lowest} finds. */
    int take(int count) {
        int first = lowest(count);
        int length = first == 0 ? 0 : remove(first);
        if (length > count) {
            mark(first + count, length - count, length - count);
        }
        return first;
    }

    void add(int first, int count) {
        int start = first - pages.get(first - 1, FREE_PAGES);
        int end = first + count;
        while (leaves() < end) {
            doubleTree();
        }
        if (start < first) {
            remove(start);
        }
        if (pages.get(end, FREE_PAGES) > 0) {
            end += remove(end);
        }
        mark(start, end - start, end - start);
    }

    private int remove(int first) {
        int length = pages.get(first, FREE_PAGES);
        mark(first, length, 0);
        return length;
    }

    private void mark(int first, int length, int value) {
        pages.set(first, FREE_PAGES, value);
        pages.set(first + length - 1, FREE_PAGES, value);
        longest[leaves() + first] = value;
        for (int node = (leaves() + first) / 2; node > 0; node /= 2) {
            longest[node] = Math.max(longest[2 * node], longest[2 * node + 1]);
        }
    }

    /** The old tree becomes the left half of the new, level by level. */
    private void doubleTree() {
        int[] doubled = new int[2 * longest.length];
        for (int width = 1; width < longest.length; width *= 2) {
            System.arraycopy(longest, width, doubled, 2 * width, width);
        }
        doubled[1] = longest[1];
        longest = doubled;
    }

    private int leaves() {
        return longest.length / 2;
    }
}
