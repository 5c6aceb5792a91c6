package io.streu.type.sort;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.StreuServer;
import io.streu.table.strategy.Strategy;
import io.streu.testing.Client;
import io.streu.testing.Grammar;
import io.streu.testing.SameAsRedis;
import io.streu.testing.Servers;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SortTest extends SameAsRedis {
    /** Keys 0 and 1 are lists, 2 and 3 sets, and 4 a sorted set. Patterns name the strings from 10 and the hashes from 20 on. */
    private static final Grammar GRAMMAR = new Grammar("""
            SORT key option*
            SORT key option* option*
            SORT key by option* get*
            SORT key option* by? get* STORE target
            SORT_RO key option* by? get*
            SORT_RO key STORE target
            RPUSH 0 digit digit*
            RPUSH 1 element element*
            SADD 2 digit digit*
            SADD 3 element element*
            ZADD 4 digit element
            SET string weight
            SET string digit
            HSET hash field weight
            LRANGE target 0 -1
            EXPIRE target 1000
            PERSIST target
            DEL doomed""")
            .choose("key", "#5|#5|#5|#7|10|20")
            .choose("target", "5|6|5|6|1|19")
            .choose("doomed", "#7|1#10|2#10")
            .choose("string", "1#10")
            .choose("hash", "2#10")
            .choose("field", "f|g")
            .choose("digit", "#10")
            .choose("element", "#10|#10|#10|#10|#1000|-#10|#10|weight,weight")
            .choose("weight", "#10|#100|-#100|1.#10|#10|#100|-#100|1.#10|| 7|-0|inf|-inf|1e3|0x10|a#3|nan|2 ")
            .choose("option", "ASC|DESC|ALPHA|ALPHA|LIMIT,number,number|get,get|by,by")
            .choose("number", "#3|#10|#10|#30|-1|-#5|9223372036854775807|-9223372036854775808")
            .choose("by", "BY,pattern|BY,pattern|BY,nosort")
            .choose("get", "GET,pattern")
            .choose("pattern", "1*|1*|1*|2*->f|2*->f|2*->g|2*|1*->f|*|#|#|2*->|1**|10")
            .spare("rpush sadd zadd set hset lrange expire del");

    private boolean reportsMisses;

    @Override
    protected Grammar grammar() {
        return GRAMMAR;
    }

    @Override
    protected void prepare(long seed) {
        compare("CONFIG SET zset-max-listpack-entries " + List.of(128, 0, 4).get((int) (seed % 3)));
        // A direct keyspace does not look for a key outside its universe, so it reports no miss.
        reportsMisses = seed % 4 < 2 && Strategy.values()[(int) (seed % Strategy.values().length)] != Strategy.DIRECT;
        compare("CONFIG SET notify-keyspace-events KEg$lshz" + (reportsMisses ? "m" : ""));
    }

    /** Leaves out what shows the order of Redis's hash tables, or that of its partial sort among equal weights. */
    @Override
    protected boolean admits(List<String> request) {
        String line = String.join(" ", request).toLowerCase(Locale.ROOT) + " ";
        if (!isOneOf(request, "sort(_ro)?") || !line.contains(" by ")) {
            return true;
        }
        boolean keepsOrder = line.matches("(?s).* by [^* ]* .*");
        String key = request.get(1);
        if (keepsOrder) {
            return !key.equals("3") || line.contains(" store ");
        }
        boolean isHashed = key.equals("3") || key.equals("4");
        return line.contains(" alpha ") ? !isHashed && !line.contains(" limit ") : !isHashed || !reportsMisses;
    }

    @Test
    void patternsAndWeights() {
        Stream.of(
                        "RPUSH k b a c",
                        "MSET w_a_x 3 w_b_x \t2 w_c_x 1\0x h_a-> arrow",
                        "HSET h_b f->g 1 f\0g 2",
                        "SORT k BY w_*_x GET # GET h_*-> GET h_*->f->g GET h_*->f\0g GET #\0x GET \0*",
                        "SORT k BY w_*_x ALPHA LIMIT 1 1",
                        "SORT k ALPHA GET none* GET # STORE k",
                        "LRANGE k 0 -1",
                        "COMMAND GETKEYS SORT k BY store GET store STORE a STORE b")
                .forEach(this::compare);
    }

    /** After such a weight Redis refuses good ones too, until something clears C's errno, so it is not asked. */
    @Test
    void weightsOutOfRange() {
        for (String weight : List.of("1e999", "1e-999", "1e-310")) {
            ours.run("RPUSH " + weight + " " + weight);
            assertThat(ours.error("SORT " + weight)).contains("can't be converted into double");
        }
    }

    @Test
    void theNumberOfElementsIsBounded() {
        try (StreuServer server = Servers.start("maxmemory-clients", "1mb");
                Client client = new Client(server.port())) {
            for (int i = 0; i < 10; i++) {
                client.run("RPUSH k" + " 1".repeat(1000));
            }
            assertThat(client.error("SORT k LIMIT 0 1")).contains("more than 8192 elements");
            assertThat(client.run("SORT k BY nosort LIMIT 0 1")).isEqualTo(List.of("1"));
        }
    }

    @Test
    void anExpiredFieldIsAbsent() {
        ours.run("RPUSH k a");
        ours.run("HSET h_a f 1 g 2");
        ours.run("HPEXPIRE h_a 1 FIELDS 1 f");
        long expiredAt = System.currentTimeMillis() + 3;
        while (System.currentTimeMillis() < expiredAt) {
            ours.run("PING");
        }
        assertThat(ours.run("SORT k ALPHA GET h_*->f GET h_*->g")).isEqualTo(Arrays.asList(null, "2"));
    }

    @Test
    void aResultPastTheMemoryLimitChangesNothing() {
        try (StreuServer server = Servers.start("maxmemory", "16mb");
                Client client = new Client(server.port())) {
            client.run("SETRANGE w_1 1000000 x");
            client.run("RPUSH k" + " 1".repeat(1000));
            client.run("SET target old");
            assertThat(client.error("SORT k GET w_* STORE target")).startsWith("OOM");
            assertThat(client.run("GET target")).isEqualTo("old");
        }
    }
}
