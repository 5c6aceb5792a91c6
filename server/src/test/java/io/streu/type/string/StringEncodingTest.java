package io.streu.type.string;

import io.streu.testing.Grammar;
import io.streu.testing.SameAsRedis;

class StringEncodingTest extends SameAsRedis {
    private static final Grammar GRAMMAR = new Grammar("""
            SET key text
            OBJECT ENCODING key""")
            .choose("key", "#3")
            .choose("text", "#100000|-#9|" + "x".repeat(43) + "#100|" + "1".repeat(300) + Grammar.EXTREMES)
            .spare("object");

    @Override
    protected Grammar grammar() {
        return GRAMMAR;
    }
}
