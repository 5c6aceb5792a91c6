package io.streu.session;

/** What a request keeps from one of its tries to the next. The request is made again after each step or event, and decides when it is done. */
public interface Job extends AutoCloseable {
    /** Keeps nothing but the fact that the request has been tried. */
    Job NONE = () -> {};

    /** Does a slice of the work, with no lock held. The event loop's other clients get a turn before the next. */
    default void step() {}

    /** Ends the job, when the request has been answered or its client has gone. */
    @Override
    void close();
}
