package io.streu.cluster.map;

import java.util.BitSet;
import java.util.List;
import java.util.StringJoiner;

/**
 * Partitions whose data was lost with their owner.
 *
 * @param id orders the losses
 * @param keyspaces the names of the keyspaces that the partitions, or some of them, start without
 */
public record Loss(int id, String address, Cause cause, List<Integer> partitions, List<String> keyspaces) {
    public enum Cause {
        DOWN("was declared down"),
        RESTARTED("restarted without its data"),
        ABANDONED("was given up by CLUSTER RECOVER");

        private final String text;

        Cause(String text) {
            this.text = text;
        }
    }

    /** One line, for the log and for {@code CLUSTER INFO}. */
    public String describe() {
        return partitions.size() + " partitions of keyspaces " + String.join(" ", keyspaces) + ", because the node at "
                + address + " " + cause.text + " and no other had a current copy. Partitions: " + ranges();
    }

    private String ranges() {
        BitSet all = new BitSet();
        partitions.forEach(all::set);
        StringJoiner ranges = new StringJoiner(" ");
        for (int first = all.nextSetBit(0); first >= 0; first = all.nextSetBit(all.nextClearBit(first))) {
            int last = all.nextClearBit(first) - 1;
            ranges.add(first == last ? "" + first : first + "-" + last);
        }
        return ranges.toString();
    }
}
