package io.streu.net;

/**
 * What a client may do.
 *
 * @param protectedMode whether clients from other machines are turned away while there is no password
 * @param maxBacklogBytes the limit on the bytes of requests that have arrived and not run
 * @param keepAliveSeconds the silence after which the kernel probes a connection; 0 is never
 */
public record ClientLimits(
        int maxClients,
        boolean protectedMode,
        long maxBacklogBytes,
        Unread normal,
        Unread subscriber,
        int keepAliveSeconds) {
    /** The limits for a client that has not given the password. */
    static final Unread STRANGER = new Unread(64 << 10, 0, 0);

    /**
     * Limits on the replies that a client has not read. Zero bytes is no limit.
     *
     * @param hardBytes past this, the client is cut off at once
     * @param softBytes past this, its requests wait
     * @param softSeconds if it then reads nothing for so long, it is cut off
     */
    public record Unread(long hardBytes, long softBytes, long softSeconds) {}
}
