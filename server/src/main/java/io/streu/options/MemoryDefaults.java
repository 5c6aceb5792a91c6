package io.streu.options;

/** Divides the memory of a machine or container among the limits that have no setting. */
record MemoryDefaults(long machineBytes) {
    private static final long MB = 1 << 20;

    /** What the JVM, a snapshot and ordinary clients need. */
    private static final long RUNTIME_BYTES = 128 * MB;

    /** The rest is for the gaps between blocks, which can add a fifth or more, and for the limits below. */
    long dataBytes() {
        long share = Math.min(machineBytes * 65 / 100, (machineBytes - RUNTIME_BYTES) * 4 / 5);
        return Math.max(8, Math.ceilDiv(share, MB)) * MB;
    }

    long clientBytes() {
        return Math.max(8 * MB, (machineBytes - RUNTIME_BYTES) / 8);
    }

    long luaBytes() {
        return Math.clamp(machineBytes / 64, 4 * MB, 256 * MB);
    }

    long scriptCacheBytes() {
        return Math.clamp(machineBytes / 128, MB, 32 * MB);
    }
}
