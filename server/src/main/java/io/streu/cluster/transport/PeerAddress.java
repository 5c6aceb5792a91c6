package io.streu.cluster.transport;

/** Where a node's cluster port was in one of its incarnations. */
record PeerAddress(String address, long incarnation) {
    PeerAddress orNewer(PeerAddress other) {
        return other.incarnation > incarnation ? other : this;
    }
}
