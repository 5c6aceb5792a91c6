package io.streu.type.string;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Grammar;
import io.streu.testing.RedisServer;
import io.streu.testing.SameAsRedis;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class SetIfEqualTest extends SameAsRedis {
    private static final Grammar GRAMMAR = new Grammar("""
            SET key text IFEQ text
            SET key text IFEQ text option*
            SET key text option? IFEQ text option?
            SET key text
            GET key
            PERSIST key
            DEL key
            SADD 3 x""")
            .choose("key", "#4")
            .choose("text", "#2|#2|#2||01|a-value-that-is-longer-than-thirty-two-bytes-#2")
            .choose("option", "GET|GET|NX|XX|KEEPTTL|EX,1000|PX,1000000|EX,0|IFEQ,text");

    @Override
    protected Grammar grammar() {
        return GRAMMAR;
    }

    @Override
    protected RedisServer startRedis(Path folder) {
        return RedisServer.ofRelease8(folder);
    }

    @Test
    void putTakesItToo() {
        ours.run("PUT k old");
        assertThat(ours.run("PUT k new IFEQ other")).isNull();
        assertThat(ours.run("PUT k new IFEQ old")).isEqualTo("OK");
        assertThat(ours.run("GET k")).isEqualTo("new");
    }
}
