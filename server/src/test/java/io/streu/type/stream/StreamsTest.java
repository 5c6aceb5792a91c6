package io.streu.type.stream;

import io.streu.testing.Grammar;
import io.streu.testing.SameAsRedis;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

public class StreamsTest extends SameAsRedis {
    /** Ids are never made from the clock, and idle times are either zero or longer than the test. */
    public static final Grammar GRAMMAR = new Grammar("""
            XADD key NOMKSTREAM? trim? next field value pair?
            XADD key next field value pair*
            XADD key next field value
            XADD key next field value
            XLEN key
            XDEL key id id*
            XTRIM key trim
            XSETID key id counts*
            XRANGE key bound bound counted?
            XREVRANGE key bound bound counted?
            XREAD counted? block? STREAMS sources
            XGROUP CREATE key group place MKSTREAM? read?
            XGROUP SETID key group place read?
            XGROUP DESTROY key rare
            XGROUP CREATECONSUMER key group consumer
            XGROUP DELCONSUMER key group consumer
            XREADGROUP GROUP group consumer counted? block? NOACK? STREAMS sources
            XREADGROUP GROUP group consumer COUNT 3 STREAMS key >
            XREADGROUP GROUP group consumer STREAMS key id
            XACK key group id id*
            XPENDING key group
            XPENDING key group idle? bound bound count consumer?
            XCLAIM key group consumer time id id* claim*
            XAUTOCLAIM key group consumer time bound counted? JUSTID?
            XINFO STREAM key FULL? counted?
            XINFO GROUPS key
            XINFO CONSUMERS key group
            COPY key copy REPLACE
            """)
            .choose("key", "1|1|1|1|1|2|2|2|3|4|9")
            .choose("copy", "3|4")
            .choose("next", "1-*|1-*|1-*|1-*|1-*|1-*|1-*|1-*|1-*|1-*|1-*|1-*|0-*|id|-*|1-1-*")
            .choose(
                    "id",
                    "1-#10|1-#10|1-#40|1-#40|1-#300|1-#300|0|0-0|0-1|1|01-+2|-|+|1-|x|1--1|1-18446744073709551616")
            .choose(
                    "bound",
                    "-|-|+|+|1|1-#40|1-#300|(1-#40|(1|(0-0|(-|2|18446744073709551615|(18446744073709551615-18446744073709551615|x")
            .choose("field", "f|f|g||1000|n#100|" + "N".repeat(70))
            .choose("value", "v||7|-5000|#100000|5000000000|\367|" + "x".repeat(70) + "|" + "y".repeat(5000))
            .choose("pair", "field,value")
            .choose(
                    "trim",
                    "MAXLEN,length|MAXLEN,=,length|MINID,old|MAXLEN,length,LIMIT,count|LIMIT,count|MAXLEN,1,MINID,1")
            .choose("length", "#500|#500|#500|#500|#30|-1|x")
            .choose("old", "1-#10|0|x")
            .choose("counts", "ENTRIESADDED,length|MAXDELETEDID,id")
            .choose("count", "0|1|2|3|10|1000|-1|x")
            .choose("counted", "COUNT,count")
            .choose("block", "BLOCK,count")
            .choose("sources", "key,from|key,from|key,key,from,from|key")
            .choose("from", ">|>|>|$|0|1-#40|x")
            .choose("group", "g|g|g|g|h|streams")
            .choose("rare", "g|h|h|x|y|z")
            .choose("consumer", "alice|bob|bob||c#20")
            .choose("place", "0|0|$|1-#40|-|x")
            .choose("read", "ENTRIESREAD,count")
            .choose("time", "0|0|0|-1|1000000000|x")
            .choose("idle", "IDLE,time")
            .choose("claim", "FORCE|JUSTID|IDLE,2000000000|TIME,5|RETRYCOUNT,count|LASTID,id");

    @Override
    protected Grammar grammar() {
        return GRAMMAR;
    }

    @Override
    protected boolean needsTransaction(List<String> request) {
        return request.stream().anyMatch("block"::equalsIgnoreCase);
    }

    @Override
    protected void prepare(long seed) {
        compare("SET 9 text");
        compare(Collections.nCopies(
                seed % 2 == 0 ? 250 : 5, List.of("XADD", "1", "1-*", "f", "some text of a usual length")));
        compare("XGROUP CREATE 1 g 0");
    }

    /** Masks the times, and the shape of Redis's radix tree. */
    @Override
    protected String normalize(List<String> request, String reply) {
        return isOneOf(request, "xpending")
                ? reply.replaceAll(":\\d+(\r\n:\\d+\r\n)", ":idle$1")
                : reply.replaceAll("(radix-tree-\\w+|idle)\r\n:\\d+", "$1").replaceAll(":\\d{13}\r\n", ":time\r\n");
    }

    @ParameterizedTest
    @CsvSource({"100, MAXLEN ~ 555", "10, MAXLEN ~ 5", "10, MAXLEN ~ 0", "10, MINID ~ 1-777", "10, MAXLEN ~ 3 LIMIT 9"})
    void anApproximateTrimTakesWholeBlocks(int block, String trim) {
        compare("CONFIG SET stream-node-max-entries " + block);
        compare(Collections.nCopies(1234, List.of("XADD", "1", "1-*", "f", "v")));
        compare("XTRIM 1 " + trim);
        for (int i = 0; i < 130; i++) {
            compare("XADD 1 " + trim + " 1-* f v");
            compare("XLEN 1");
        }
    }

    @Test
    void idsRunUpToTheLastOne() {
        String last = Long.toUnsignedString(-1);
        Stream.of(
                        "XADD 1 5-" + last + " f v",
                        "XADD 1 9999999999999-" + last + " f v",
                        "XADD 1 * f v",
                        "XADD 1 * f v",
                        "XADD 1 9223372036854775808-* f v",
                        "XADD 1 " + last + "-" + last + " f v",
                        "XADD 1 * f v",
                        "XRANGE 1 (5 +",
                        "XREVRANGE 1 + 9223372036854775807")
                .forEach(this::compare);
    }
}
