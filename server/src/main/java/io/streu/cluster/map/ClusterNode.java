package io.streu.cluster.map;

/**
 * A node in the map.
 *
 * @param number stands for the node in the rest of the map
 * @param seat the node's name to the placement algorithm, which a replacement takes over
 * @param incarnation counts its starts
 * @param life changes when it starts, and when it is declared down
 * @param leaving whether it is being drained or replaced
 */
public record ClusterNode(
        int number,
        String id,
        String seat,
        double weight,
        Address address,
        long incarnation,
        int life,
        State state,
        boolean leaving) {
    public enum State {
        UP,
        /** The node takes nothing new, and hands its replicated partitions over. */
        STOPPING,
        DOWN
    }

    public boolean isDown() {
        return state == State.DOWN;
    }

    public ClusterNode living(int newLife, State newState) {
        return new ClusterNode(number, id, seat, weight, address, incarnation, newLife, newState, leaving);
    }

    public ClusterNode sized(double newWeight, boolean isLeaving) {
        return new ClusterNode(number, id, seat, newWeight, address, incarnation, life, state, isLeaving);
    }

    /** Whether it is up, and means to remain so. */
    public boolean isStaying() {
        return state == State.UP && !leaving;
    }

    public ClusterNode restarted(Address newAddress, long newIncarnation) {
        return new ClusterNode(number, id, seat, weight, newAddress, newIncarnation, life, state, leaving);
    }
}
