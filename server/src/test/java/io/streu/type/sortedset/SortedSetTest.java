package io.streu.type.sortedset;

import io.streu.testing.Grammar;
import io.streu.testing.SameAsRedis;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

public class SortedSetTest extends SameAsRedis {
    /** The scores of key 5 are all equal, since only then is a range of names defined. Key 8 is a set, and key 9 a string. */
    public static final Grammar GRAMMAR = new Grammar("""
            ZADD key pair pair*
            ZADD key pair pair pair pair pair pair
            ZADD key option* pair pair?
            ZADD 5 0 member 0 member
            ZINCRBY key score member
            ZREM key member member*
            ZCARD key
            ZSCORE key member
            ZMSCORE key member member*
            ZRANK key member
            ZREVRANK key member
            ZCOUNT key bound bound
            ZLEXCOUNT 5 name name
            ZRANGE key index index REV? WITHSCORES? limit?
            ZRANGE key bound bound BYSCORE REV? limit? WITHSCORES?
            ZRANGE 5 name name BYLEX REV? limit? WITHSCORES?
            ZREVRANGE key index index WITHSCORES?
            ZRANGEBYSCORE key bound bound WITHSCORES? limit?
            ZREVRANGEBYSCORE key bound bound limit? WITHSCORES?
            ZRANGEBYLEX 5 name name limit?
            ZREVRANGEBYLEX 5 name name limit?
            ZRANGESTORE target key index index REV?
            ZRANGESTORE target key bound bound BYSCORE REV? limit?
            ZRANGESTORE target 5 name name BYLEX limit?
            ZREMRANGEBYRANK target index index
            ZREMRANGEBYSCORE target bound bound
            ZREMRANGEBYLEX 5 name name
            ZPOPMIN key count?
            ZPOPMAX key count?
            ZMPOP keys end counted?
            BZPOPMIN key key? 0
            BZPOPMAX key 1.5
            BZMPOP 0 keys end counted?
            ZUNION keys weighing* WITHSCORES?
            ZINTER keys weighing* WITHSCORES?
            ZDIFF keys WITHSCORES?
            ZUNIONSTORE target keys weighing*
            ZINTERSTORE target keys weighing*
            ZDIFFSTORE target keys
            ZINTERCARD keys most?
            ZRANDMEMBER key all WITHSCORES?
            ZSCAN key 0 COUNT 100000 match?
            COPY key target REPLACE
            """)
            .spare("zrandmember zscan")
            .choose("key", "1|1|1|1|2|2|2|3|3|4|9")
            .choose("target", "3|4")
            .choose("input", "1|1|2|2|3|4|5|6|8")
            .choose("keys", "1,input|2,input,input|2,input,input|2,input,input|3,input,input,input|0,key|2,1,9|4,key")
            .choose("pair", "score,member")
            .choose(
                    "score",
                    "0|1|1|2|-1|#20|#20|-#1000|0.#1000|#100000000|1.5|0.1|-0|1e3|1e-5|1e17|123456789012345678|5e-324|1.7976931348623157e308|inf|-inf|+Infinity|0x1p4|.5|5.")
            .choose("member", "a|b|c|ab||1|10|m#9|m#9|m#300|m#300|\0|\377|" + "l".repeat(65) + "|" + "L".repeat(300))
            .choose("option", "NX|XX|GT|LT|CH|INCR")
            .choose("bound", "-inf|+inf|(-inf|(inf|0|(0|1|(1|#20|(#20|-#1000|0.5|1e400||(| 1|1 |nan|x")
            .choose("name", "-|+|-|+|[a|(a|[b|(m|[m#300|(m#300|[|(|a||+a")
            .choose("index", "0|0|1|2|-1|-1|-2|#10|-#10|#200|-#200" + Grammar.EXTREMES)
            .choose("limit", "LIMIT,small,small")
            .choose("small", "0|0|1|2|3|#50|-1|-2")
            .choose("count", "0|1|2|3|#20|-1|x")
            .choose("counted", "COUNT,count")
            .choose("most", "LIMIT,count")
            .choose("end", "MIN|max")
            .choose("weighing", "WEIGHTS,weight,weight|WEIGHTS,weight,weight|AGGREGATE,aggregate")
            .choose("weight", "1|2|-1|0|0.1|inf|nan|1e400")
            .choose("aggregate", "SUM|min|MAX|avg")
            .choose("all", "100000|0|x|-9223372036854775808")
            .choose("match", "MATCH,m1*");

    @Override
    protected Grammar grammar() {
        return GRAMMAR;
    }

    @Override
    protected boolean needsTransaction(List<String> request) {
        return isOneOf(request, "bz.*");
    }

    /** Damage must not give key 5 another score, or a range of names another key. */
    @Override
    protected boolean admits(List<String> request) {
        String line = String.join(" ", request).toLowerCase(Locale.ROOT);
        return line.startsWith("zadd 5 ")
                ? line.matches("(?s)zadd 5 0 \\S* 0 \\S*")
                : !line.contains("lex") || line.matches("(?s)zrangestore \\S* 5 .*|(?!zrangestore)\\S+ 5 .*");
    }

    @Override
    protected void prepare(long seed) {
        compare("CONFIG SET zset-max-listpack-entries " + List.of(128, 3, 20).get((int) (seed % 3)));
        compare("SET 9 text");
        compare("SADD 8 a b m1 10");
        compare(IntStream.range(0, seed % 4 == 0 ? 400 : 15)
                .mapToObj(i -> List.of("ZADD", "" + (1 + i % 2 * 4), i % 2 == 0 ? "" + i % 17 : "0", "m" + i))
                .toList());
    }

    @Override
    protected String normalize(List<String> request, String reply) {
        String unsigned = withUnsignedZeros(reply);
        return isOneOf(request, "zrandmember|zscan") ? sortedLines(unsigned) : unsigned;
    }

    @Test
    void scoresOfEveryMagnitudeAreWrittenAlike() {
        SplittableRandom random = new SplittableRandom(1);
        for (int round = 0; round < 100; round++) {
            compare(Stream.generate(() -> switch (random.nextInt(4)) {
                        case 0 -> Double.longBitsToDouble(random.nextLong());
                        case 1 -> Math.nextAfter(Math.pow(10, random.nextInt(-8, 20)), random.nextInt(2) * 1e30);
                        case 2 -> random.nextLong(1L << 53) / (double) (1 << random.nextInt(12));
                        default -> random.nextDouble() * Math.pow(10, random.nextInt(-6, 19));
                    })
                    .limit(100)
                    .map(score -> List.of("ZADD", "1", "INCR", "" + score, "m" + random.nextLong()))
                    .toList());
        }
    }
}
