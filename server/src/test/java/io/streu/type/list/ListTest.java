package io.streu.type.list;

import io.streu.testing.Grammar;
import io.streu.testing.SameAsRedis;
import java.util.List;

public class ListTest extends SameAsRedis {

    public static final Grammar GRAMMAR = new Grammar("""
            LPUSH key element element*
            RPUSH key element element*
            RPUSH key element element element element element element element element
            LPUSHX key element element?
            RPUSHX key element
            LPOP key count?
            RPOP key count?
            LLEN key
            LINDEX key index
            LRANGE key index index
            LPOS key element search*
            LSET key index element
            LINSERT key side element element
            LREM key index element
            LTRIM key near far
            LMOVE key key end end
            RPOPLPUSH key key
            LMPOP keys end counted?
            BLPOP key key* timeout
            BRPOP key timeout
            BLMOVE key key end end timeout
            BRPOPLPUSH key key timeout
            BLMPOP timeout keys end counted?
            COPY key key REPLACE
            OBJECT ENCODING list
            """)
            .spare("object")
            .choose("key", "1|1|1|2|2|3|3|4|9")
            .choose("list", "1|2|3")
            .choose("keys", "1,key|2,key,key|3,key,key,key|0,key|5,key")
            .choose(
                    "element",
                    "a|b||0|-1|100|-129|007|#70000|e#50|9223372036854775807|-9223372036854775808|\367|\370a|\377\0\r\n|"
                            + "x".repeat(127) + "|" + "y".repeat(128) + "|" + "z".repeat(2100) + "|"
                            + "w".repeat(17_000))
            .choose("index", "0|0|1|2|-1|-1|-2|#10|-#10|#400|-#400|4294967296" + Grammar.EXTREMES)
            .choose("near", "0|0|0|1|2|-400|#9|x")
            .choose("far", "-1|-1|-2|-3|400|#300|9223372036854775807")
            .choose("count", "0|1|1|2|2|3|7|#60|-1|x")
            .choose("counted", "COUNT,count")
            .choose("search", "RANK,rank|COUNT,count|MAXLEN,count")
            .choose("rank", "1|2|3|-1|-2|0|x|-9223372036854775807")
            .choose("side", "BEFORE|after")
            .choose("end", "LEFT|right")
            .choose("timeout", "0|0.5|1e3|-1|x|inf|1e15|0x10|-0.0001");

    @Override
    protected Grammar grammar() {
        return GRAMMAR;
    }

    /** Only an element that is there, or a transaction, keeps a blocking command from waiting. */
    @Override
    protected boolean needsTransaction(List<String> request) {
        return isOneOf(request, "b.*");
    }

    @Override
    protected void prepare(long seed) {
        compare("CONFIG SET list-max-listpack-size " + List.of(-2, 4, -1).get((int) (seed % 3)));
        compare("SET 9 text");
        compare("RPUSH 1" + " abc 12345".repeat(seed % 4 == 0 ? 3000 : 100));
    }
}
