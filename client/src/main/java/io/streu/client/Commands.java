package io.streu.client;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** What every family of commands needs: the codecs, and the runner that decides how its commands run. */
record Commands<K, V>(Runner runner, Codec<K> keys, Codec<V> values) {
    /** Begins a command that may be sent again if its connection fails. */
    Command<K, V> read(String name) {
        return new Command<>(this, name, true);
    }

    /** Begins a command that is never sent again once it may have run. */
    Command<K, V> write(String name) {
        return new Command<>(this, name, false);
    }

    K key(Reply reply) {
        return keys.decode(reply.bytes());
    }

    V value(Reply reply) {
        return values.decode(reply.bytes());
    }

    Optional<V> optionalValue(Reply reply) {
        return Replies.optional(reply, this::value);
    }

    List<V> valueList(Reply reply) {
        return Replies.list(reply, this::value);
    }

    /** Decodes a nil, or a key that is followed by what the decoder reads. */
    <T> Optional<Keyed<K, T>> keyed(Reply reply, Function<Reply, T> decoder) {
        return Replies.optional(reply, pair -> new Keyed<>(key(pair.at(0)), decoder.apply(pair.at(1))));
    }
}
