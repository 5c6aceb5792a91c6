package io.streu.session;

/**
 * What the command layer allows clients. Zero is no limit.
 *
 * @param maxTotalBytes the limit on all clients' buffers together
 */
public record SessionLimits(long maxTransactionBytes, long maxTotalBytes, int idleSeconds, int maxBulkBytes) {
    /** What an argument can take on the Java heap while its command runs, however short it was on the wire. */
    private static final int ARGUMENT_BYTES = 128;

    private static final int ALWAYS_AFFORDABLE_ARGUMENTS = 1024;

    public long maxArguments() {
        return maxTotalBytes == 0
                ? Long.MAX_VALUE
                : Math.max(ALWAYS_AFFORDABLE_ARGUMENTS, maxTotalBytes / ARGUMENT_BYTES);
    }
}
