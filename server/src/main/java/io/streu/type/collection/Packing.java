package io.streu.type.collection;

/** Up to what sizes a collection is packed in its record. The defaults are Redis's. */
public record Packing(
        int hashEntries,
        int hashBytes,
        int integers,
        int setEntries,
        int setBytes,
        int sortedEntries,
        int sortedBytes) {
    public static final Packing STANDARD = new Packing(512, 64, 512, 128, 64, 128, 64);

    /** A packed collection is no larger whatever the settings, because each change copies it. */
    static final int MAX_RECORD_BYTES = 16 << 20;
}
