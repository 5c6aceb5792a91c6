package io.streu.type.string;

import io.streu.testing.Grammar;
import io.streu.testing.SameAsRedis;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LcsTest extends SameAsRedis {
    private static final Grammar GRAMMAR = new Grammar("""
            LCS key key
            LCS key key option*
            LCS key key IDX option*
            SET key text
            APPEND key text
            APPEND key text
            APPEND key text
            DEL key
            SADD 5 x""")
            .choose("key", "#5|#5|#6")
            .choose("option", "LEN|IDX|WITHMATCHLEN|WITHMATCHLEN|MINMATCHLEN,length|MINMATCHLEN,length")
            .choose("length", "#3|#3|#3|#6|#6|#6|-1" + Grammar.EXTREMES)
            .choose("text", "|#2|#100|#1000000000|#1000000000|abab|baab|\0\377|a-longer-run-that-both-may-have");

    @Override
    protected Grammar grammar() {
        return GRAMMAR;
    }

    @Test
    void longStringsUpToTheLimit() {
        SplittableRandom random = new SplittableRandom(1);
        compare("CONFIG SET proto-max-bulk-len 4mb");
        for (String key : new String[] {"a", "b"}) {
            compare("SET " + key + " "
                    + random.ints(1023, 0, 4).mapToObj(Integer::toString).collect(Collectors.joining()));
        }
        Stream.of("LCS a b", "LCS a b IDX WITHMATCHLEN", "LCS a a", "APPEND a 1", "LCS a b LEN")
                .forEach(this::compare);
        compare("CONFIG SET proto-max-bulk-len 512mb");
    }
}
