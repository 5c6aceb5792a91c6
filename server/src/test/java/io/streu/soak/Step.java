package io.streu.soak;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A request on one key, and its meaning. The first letter of a key gives its type.
 *
 * @param explains whether a key in that state would give that reply
 */
record Step(List<Object> words, BiPredicate<State, @Nullable Object> explains, UnaryOperator<State> effect) {
    static final char STRING = 's';
    static final char HASH = 'h';
    static final char SET = 'm';

    String key() {
        return (String) words.get(1);
    }

    static Step read(String key) {
        if (key.charAt(0) == STRING) {
            return of(State::text, state -> state, "GET", key);
        }
        int stride = key.charAt(0) == HASH ? 2 : 1;
        return new Step(
                List.of(stride == 2 ? "HGETALL" : "SMEMBERS", key),
                (state, reply) -> reply instanceof List<?> words && lists(words, stride, state.members()),
                state -> state);
    }

    static Step readExpiry(String key) {
        return of(
                state -> !state.exists() ? -2 : state.expiresAtMillis() == State.NEVER ? -1 : state.expiresAtMillis(),
                state -> state,
                "PEXPIRETIME",
                key);
    }

    static Step delete(String key) {
        return of(state -> count(state.exists()), state -> State.ABSENT, "DEL", key);
    }

    static Step expire(String key, long atMillis) {
        return of(state -> count(state.exists()), state -> state.expiringAt(atMillis), "PEXPIREAT", key, atMillis);
    }

    static Step persist(String key) {
        return of(
                state -> count(state.expiresAtMillis() != State.NEVER),
                state -> state.expiringAt(State.NEVER),
                "PERSIST",
                key);
    }

    static Step set(String key, String value) {
        return of(state -> "OK", state -> State.ABSENT.withText(value), "SET", key, value);
    }

    static Step set(String key, String value, long expiresAtMillis) {
        State next = State.ABSENT.withText(value).expiringAt(expiresAtMillis);
        return of(state -> "OK", state -> next, "SET", key, value, "PXAT", expiresAtMillis);
    }

    static Step append(String key, String tail) {
        Function<State, String> joined = state -> Objects.requireNonNullElse(state.text(), "") + tail;
        return of(
                state -> (long) joined.apply(state).length(),
                state -> state.withText(joined.apply(state)),
                "APPEND",
                key,
                tail);
    }

    static Step add(String key, Map<String, String> members) {
        boolean isHash = key.charAt(0) == HASH;
        List<Object> words = new ArrayList<>(List.of(isHash ? "HSET" : "SADD", key));
        members.forEach((name, value) -> words.addAll(isHash ? List.of(name, value) : List.of(name)));
        return of(
                state -> members.size() - countIn(state, members),
                state -> {
                    Map<String, String> all = new HashMap<>(state.members());
                    all.putAll(members);
                    return state.withMembers(all);
                },
                words.toArray());
    }

    static Step remove(String key, Map<String, String> members) {
        List<Object> words = new ArrayList<>(List.of(key.charAt(0) == HASH ? "HDEL" : "SREM", key));
        words.addAll(members.keySet());
        return of(
                state -> countIn(state, members),
                state -> {
                    Map<String, String> rest = new HashMap<>(state.members());
                    members.keySet().forEach(rest::remove);
                    return state.withMembers(rest);
                },
                words.toArray());
    }

    private static Step of(Function<State, @Nullable Object> reply, UnaryOperator<State> effect, Object... words) {
        return new Step(List.of(words), (state, actual) -> Objects.equals(reply.apply(state), actual), effect);
    }

    private static boolean lists(List<?> words, int stride, Map<String, String> members) {
        Map<Object, Object> listed = new HashMap<>();
        IntStream.range(0, words.size() / stride)
                .forEach(i -> listed.put(words.get(i * stride), stride == 2 ? words.get(2 * i + 1) : ""));
        return words.size() == stride * members.size() && listed.equals(members);
    }

    private static long countIn(State state, Map<String, String> members) {
        return members.keySet().stream().filter(state.members()::containsKey).count();
    }

    private static long count(boolean yes) {
        return yes ? 1 : 0;
    }
}
