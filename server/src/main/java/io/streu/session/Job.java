package io.streu.session;

/**
 * The part of a long request that runs with no lock held. The request is made again after each step, and decides when
 * it is done.
 */
public interface Job extends AutoCloseable {
    /** Does a slice of the work. The event loop's other clients get a turn before the next. */
    void step();

    /** Ends the job, when the request has been answered or its client has gone. */
    @Override
    void close();
}
