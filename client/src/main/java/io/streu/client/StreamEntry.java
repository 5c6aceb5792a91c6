package io.streu.client;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * An entry of a stream.
 *
 * @param fields its fields in order, of which there are none if it is pending but has been deleted
 * @param <V> the type of the fields' values
 */
public record StreamEntry<V>(StreamId id, Map<String, V> fields) {
    static <V> StreamEntry<V> of(Reply reply, Codec<V> values) {
        Map<String, V> fields = new LinkedHashMap<>();
        if (!reply.at(1).isNil()) {
            reply.at(1).map().forEach((field, value) -> fields.put(field, values.decode(value.bytes())));
        }
        return new StreamEntry<>(StreamId.of(reply.at(0)), Collections.unmodifiableMap(fields));
    }

    static <V> List<StreamEntry<V>> listOf(Reply reply, Codec<V> values) {
        return Replies.list(reply, entry -> of(entry, values));
    }

    /** Decodes the reply to XREAD or XREADGROUP. */
    static <K, V> List<Keyed<K, List<StreamEntry<V>>>> byStream(Reply reply, Commands<K, V> commands) {
        return Replies.pairs(
                reply, (key, entries) -> new Keyed<>(commands.key(key), listOf(entries, commands.values())));
    }

    /** Decodes the reply to XREAD or XREADGROUP on one stream. */
    static <V> List<StreamEntry<V>> ofOneStream(Reply reply, Codec<V> values) {
        return Replies.pairs(reply, (key, entries) -> listOf(entries, values)).stream()
                .flatMap(List::stream)
                .toList();
    }
}
