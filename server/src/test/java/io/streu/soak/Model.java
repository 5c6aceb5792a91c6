package io.streu.soak;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Client;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * What the keys of one owner may hold, given every reply so far.
 *
 * <p>A client cannot know whether a key was evicted, nor whether it expired just before a request or just after. So each
 * key has a list of possible states. A reply strikes out those that cannot explain it, and one must remain.
 */
final class Model {
    private static final List<State> ONLY_ABSENT = List.of(State.ABSENT);
    private static final int QUOTED_CHARACTERS = 300;
    private static final int AUDIT_PIPELINE = 100;

    private final String keyspace;
    private final int owner;
    private final boolean evicts;
    private final Map<String, List<State>> states = new HashMap<>();
    private long replies;

    Model(String keyspace, int owner, boolean evicts) {
        this.keyspace = keyspace;
        this.owner = owner;
        this.evicts = evicts;
    }

    Model copy() {
        Model copy = new Model(keyspace, owner, evicts);
        copy.states.putAll(states);
        return copy;
    }

    String key(char type, String name) {
        return type + name + "@" + owner;
    }

    long replies() {
        return replies;
    }

    Client connect(int port) {
        Client client = new Client(port);
        assertThat(client.call("SELECT", keyspace)).isEqualTo("OK");
        return client;
    }

    /** Sends the steps as one pipeline, and checks their replies. */
    void run(Client client, List<Step> steps) {
        long sentAtMillis = System.currentTimeMillis();
        client.send(steps.stream()
                .map(step -> Client.encode(step.words().toArray()))
                .collect(Collectors.joining()));
        for (Step step : steps) {
            check(step, client.read(), sentAtMillis);
        }
    }

    /** Reads every key that the model or the server has, and returns how many are there. */
    int audit(int port) {
        try (Client client = connect(port)) {
            List<String> keys = Stream.concat(
                            states.keySet().stream(),
                            client.list("KEYS *@" + owner).stream().map(String.class::cast))
                    .distinct()
                    .toList();
            for (int from = 0; from < keys.size(); from += AUDIT_PIPELINE) {
                run(
                        client,
                        keys.subList(from, Math.min(keys.size(), from + AUDIT_PIPELINE)).stream()
                                .flatMap(key -> Stream.of(Step.readExpiry(key), Step.read(key)))
                                .toList());
            }
        }
        return states.size();
    }

    /** Deletes every key, one by one. */
    void empty(int port) {
        try (Client client = connect(port)) {
            run(client, states.keySet().stream().map(Step::delete).toList());
        }
    }

    private void check(Step step, @Nullable Object reply, long sentAtMillis) {
        List<State> before = possibleStates(step.key(), sentAtMillis);
        List<State> after = before.stream()
                .filter(state -> step.explains().test(state, reply))
                .map(step.effect())
                .distinct()
                .toList();
        if (after.isEmpty()) {
            throw new AssertionError("In %s at %d, %s%ngave %s%nbut the key held one of %s"
                    .formatted(
                            keyspace,
                            sentAtMillis,
                            quote(step.words()),
                            quote(reply),
                            before.stream().map(Model::quote).toList()));
        }
        states.compute(step.key(), (key, old) -> after.equals(ONLY_ABSENT) ? null : after);
        replies++;
    }

    private List<State> possibleStates(String key, long sentAtMillis) {
        long nowMillis = System.currentTimeMillis();
        List<State> possible = new ArrayList<>();
        boolean mayBeGone = evicts;
        for (State state : states.getOrDefault(key, ONLY_ABSENT)) {
            mayBeGone |= state.expiresAtMillis() <= nowMillis;
            if (state.expiresAtMillis() >= sentAtMillis) {
                possible.add(state);
            }
        }
        if (mayBeGone) {
            possible.add(State.ABSENT);
        }
        return possible;
    }

    private static String quote(@Nullable Object value) {
        return StringUtils.abbreviateMiddle(String.valueOf(value), " ... ", QUOTED_CHARACTERS)
                .replaceAll("\\P{Print}", "?");
    }
}
