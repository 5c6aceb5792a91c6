package io.streu.commands.keys;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Grammar;
import io.streu.testing.SameAsRedis;
import java.util.List;
import org.junit.jupiter.api.Test;

class ObjectTest extends SameAsRedis {
    private static final List<String> POLICIES = List.of("allkeys-lru", "allkeys-lfu", "volatile-lfu", "noeviction");

    private static final Grammar GRAMMAR = new Grammar("""
            OBJECT FREQ key
            OBJECT IDLETIME key
            SET key v
            GET key
            DEL key""").choose("key", "#4").spare("set");

    @Override
    protected Grammar grammar() {
        return GRAMMAR;
    }

    @Override
    protected void prepare(long seed) {
        compare("CONFIG SET maxmemory-policy " + POLICIES.get((int) (seed % POLICIES.size())));
    }

    /** Counters grow at random, and idle times with the clock. */
    @Override
    protected String normalize(List<String> request, String reply) {
        return isOneOf(request, "object") ? reply.replaceAll("^:\\d+", ":n") : reply;
    }

    @Test
    void theCounterStartsAtFiveAndCountsUsesButNotQuestions() {
        compare("CONFIG SET maxmemory-policy allkeys-lfu");
        ours.run("SET k v");
        assertThat(ours.runEach(3, i -> "OBJECT FREQ k")).containsOnly(5L);
        ours.run("GET k");
        assertThat(ours.run("OBJECT FREQ k")).isEqualTo(6L);
    }

    @Test
    void theCounterIsShownAsAtMost255() {
        compare("CONFIG SET maxmemory-policy allkeys-lfu");
        ours.run("SET k v");
        assertThat(ours.call("RESTORE", "hot", 0, ours.run("DUMP k"), "FREQ", 255))
                .isEqualTo("OK");
        ours.runEach(20_000, i -> "GET hot");
        assertThat(ours.run("OBJECT FREQ hot")).isEqualTo(255L);
    }
}
