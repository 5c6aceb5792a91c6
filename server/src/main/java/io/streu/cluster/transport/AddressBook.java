package io.streu.cluster.transport;

import io.streu.cluster.map.ClusterMap;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Where the other nodes' cluster ports are. A node is known by its id, and its latest incarnation has the last word.
 * Thread-safe.
 */
final class AddressBook {
    /** The kind of {@link PeerMessage} by which two nodes tell each other all the addresses that they know. */
    static final int KIND = 0x10;

    private record Listing(Map<String, PeerAddress> contacts) {}

    private final String self;
    private final Map<String, PeerAddress> byNode = new ConcurrentSkipListMap<>();

    AddressBook(String self) {
        this.self = self;
    }

    @Nullable
    PeerAddress of(String node) {
        return byNode.get(node);
    }

    Map<String, PeerAddress> all() {
        return new TreeMap<>(byNode);
    }

    List<String> nodes() {
        return List.copyOf(byNode.keySet());
    }

    void learn(String node, PeerAddress contact) {
        if (!node.equals(self)) {
            byNode.merge(node, contact, PeerAddress::orNewer);
        }
    }

    void learn(ClusterMap map) {
        map.members()
                .forEach(member ->
                        learn(member.id(), new PeerAddress(member.address().peer(), member.incarnation())));
    }

    void learn(PeerMessage message) throws IOException {
        Json.read(message.head(), Listing.class).contacts().forEach(this::learn);
    }

    void retain(Predicate<String> isWanted) {
        byNode.keySet().removeIf(isWanted.negate());
    }

    PeerMessage toMessage() {
        return PeerMessage.of(KIND, Json.write(new Listing(all())));
    }
}
