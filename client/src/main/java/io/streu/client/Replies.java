package io.streu.client;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Decodes the shapes that many replies share, in both RESP2 and RESP3. */
final class Replies {
    private Replies() {}

    static <T> Optional<T> optional(Reply reply, Function<Reply, T> decoder) {
        return reply.isNil() ? Optional.empty() : Optional.of(decoder.apply(reply));
    }

    /** A nil counts as an empty list. */
    static <T> List<T> list(Reply reply, Function<Reply, T> decoder) {
        return reply.isNil() ? List.of() : reply.list().stream().map(decoder).toList();
    }

    /** Decodes pairs whose first halves are text. They may be lists of two, or alternate in one list or map. A nil has none. */
    static <T> List<T> pairs(Reply reply, BiFunction<Reply, Reply, T> decoder) {
        List<Reply> all = reply.isNil() ? List.of() : reply.list();
        if (!all.isEmpty() && all.get(0).kind() == Reply.Kind.LIST) {
            return list(reply, pair -> decoder.apply(pair.at(0), pair.at(1)));
        }
        return IntStream.range(0, all.size() / 2)
                .mapToObj(pair -> decoder.apply(all.get(2 * pair), all.get(2 * pair + 1)))
                .toList();
    }

    /** Looks up the fields of a map by name. A field that an older server lacks is nil. */
    static Function<String, Reply> fields(Reply reply) {
        Map<String, Reply> fields = reply.map();
        return name -> fields.getOrDefault(name, Reply.NIL);
    }

    static Optional<Long> optionalLong(Reply reply) {
        return optional(reply, Reply::integer);
    }

    /** A nil or a negative number means that there is none. */
    static Optional<Long> nonNegative(Reply reply) {
        return optionalLong(reply).filter(number -> number >= 0);
    }

    static Optional<Double> optionalDouble(Reply reply) {
        return optional(reply, Replies::toDouble);
    }

    static double toDouble(Reply reply) {
        return Double.parseDouble(reply.text().replace("inf", "Infinity"));
    }
}
