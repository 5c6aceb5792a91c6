package io.streu.peer;

import io.streu.cluster.ClusterMap;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Where the other nodes' cluster ports are. A node is known by its id, and its latest incarnation has the last word. Thread-safe. */
final class Contacts {
    /** The kind of parcel by which two nodes tell each other all that they know. */
    static final int KIND = 0x10;

    private record Listing(Map<String, Contact> contacts) {}

    private final String self;
    private final Map<String, Contact> byNode = new ConcurrentSkipListMap<>();

    Contacts(String self) {
        this.self = self;
    }

    @Nullable
    Contact of(String node) {
        return byNode.get(node);
    }

    Map<String, Contact> all() {
        return new TreeMap<>(byNode);
    }

    List<String> nodes() {
        return List.copyOf(byNode.keySet());
    }

    void learn(String node, Contact contact) {
        if (!node.equals(self)) {
            byNode.merge(node, contact, Contact::orNewer);
        }
    }

    void learn(ClusterMap map) {
        map.members()
                .forEach(member ->
                        learn(member.id(), new Contact(member.address().peer(), member.incarnation())));
    }

    void learn(Parcel parcel) throws IOException {
        Json.read(parcel.head(), Listing.class).contacts().forEach(this::learn);
    }

    void retain(Predicate<String> isWanted) {
        byNode.keySet().removeIf(isWanted.negate());
    }

    Parcel toParcel() {
        return Parcel.of(KIND, Json.write(new Listing(all())));
    }
}
