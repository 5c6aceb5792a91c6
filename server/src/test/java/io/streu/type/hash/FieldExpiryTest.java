package io.streu.type.hash;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Client;
import io.streu.testing.Grammar;
import io.streu.testing.RedisServer;
import io.streu.testing.SameAsRedis;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

public class FieldExpiryTest extends SameAsRedis {
    /** No expiry comes while the test runs. */
    public static final Grammar GRAMMAR = new Grammar("""
            HSET key field value field value
            HSET key field value
            HINCRBY key field 1
            HDEL key field
            HLEN key
            HEXPIRE key past condition? fields
            HPEXPIRE key past fields
            HEXPIREAT key time condition? fields
            HPEXPIREAT key millitime condition? fields
            HEXPIRETIME key fields
            HPEXPIRETIME key fields
            HTTL key fields
            HPTTL key fields
            HPERSIST key fields
            HGETDEL key fields
            HGETEX key expiry? fields
            HGETEX key PERSIST fields
            HSETEX key presence? expiry? pairs
            HSETEX key KEEPTTL presence? pairs
            COPY key key REPLACE
            """)
            .choose("key", "1|1|1|2|2|3|9")
            .choose("field", "a|b|c||f#9|f#300")
            .choose("value", "1|2|v|" + "x".repeat(300))
            .choose(
                    "fields",
                    "FIELDS,1,field|FIELDS,1,field|FIELDS,2,field,field|FIELDS,3,field,field,field|FIELDS,0,field|FIELDS,2,field")
            .choose("pairs", "FIELDS,1,field,value|FIELDS,2,field,value,field,value|FIELDS,2,field,value")
            .choose("past", "0|-1|x|9223372036854775807")
            .choose("time", "4000000000|400000000#9|400000000#9|1|70368744177|70368744178")
            .choose("millitime", "4000000000000|400000000000#9|400000000000#9|0|70368744177663|70368744177664")
            .choose("expiry", "EXAT,time|PXAT,millitime|PX,past")
            .choose("condition", "NX|XX|GT|LT")
            .choose("presence", "FNX|FXX");

    @Override
    protected Grammar grammar() {
        return GRAMMAR;
    }

    @Override
    protected RedisServer startRedis(Path folder) {
        return RedisServer.ofRelease8(folder);
    }

    /** Later releases of Redis 8 also take options after the fields, which their manual does not promise. */
    @Override
    protected boolean admits(List<String> request) {
        return !request.getLast().matches("NX|EX");
    }

    @Override
    protected void prepare(long seed) {
        compare("CONFIG SET hash-max-listpack-entries " + (seed % 3 == 0 ? 2 : 512));
        compare("SET 9 text");
    }

    /** The releases of Redis 8 word their errors differently, and find faults in different orders. */
    @Override
    protected String normalize(List<String> request, String reply) {
        return reply.startsWith("-") && !Boolean.getBoolean("errors")
                ? "an error"
                : isOneOf(request, "hp?ttl") ? reply.replaceAll(":\\d{9,}", ":long") : reply;
    }

    @Test
    void fieldsThatNobodyAsksForExpireAndThenTheirKey() {
        ours.run("CONFIG SET notify-keyspace-events Khg");
        try (Client listener = new Client(streu.port())) {
            ours.run("HSET 1 a 1 b 2");
            listener.run("SUBSCRIBE __keyspace@0__:1");
            for (String field : List.of("a", "b")) {
                assertThat(ours.run("HPEXPIRE 1 1 FIELDS 1 " + field)).isEqualTo(List.of(1L));
                assertThat(List.of(listener.read(), listener.read()))
                        .map(message -> ((List<?>) message).getLast().toString())
                        .containsExactly("hexpire", "hexpired");
            }
            assertThat(((List<?>) listener.read()).getLast()).isEqualTo("del");
        }
        assertThat(ours.run("DBSIZE")).isEqualTo(0L);
    }
}
