package io.streu.table.strategy;

/** Hears of each place that a search reads, so that statistics and explanations come from the search itself. */
public interface ProbeListener {
    ProbeListener NONE = (place, index) -> {};

    void visit(Place place, int index);

    enum Place {
        SLOT,
        /** Eight slots whose tags are compared at once. */
        GROUP,
        /** The first level of a perfect table. */
        BUCKET,
        /** The start of a chain. By custom it is not counted as a probe. */
        HEAD,
        /**
         * A slot whose tag matched, in the group that was reported last. The group has already counted as the probe.
         */
        CANDIDATE;

        public boolean isProbe() {
            return this != HEAD && this != CANDIDATE;
        }
    }
}
