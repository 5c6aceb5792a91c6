package io.streu.commands.migrate;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Grammar;
import io.streu.testing.SameAsRedis;
import io.streu.testing.Servers;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Both servers migrate to one target. MIGRATE is never damaged, so that it dials no other address. */
class MigrateWithRedisTest extends SameAsRedis {
    @AutoClose
    private final StreuServer target = Servers.start();

    @AutoClose
    private final Client there = new Client(target.port());

    /** With REPLACE, it makes no difference which of the two servers reaches the target first. */
    private final Grammar grammar = new Grammar("""
            SET key key
            SADD key key
            HSET key key key
            EXISTS key
            TYPE key
            MIGRATE 127.0.0.1 port key db timeout REPLACE option?
            MIGRATE 127.0.0.1 port none db timeout option? REPLACE KEYS key*""")
            .choose("port", "" + target.port())
            .choose("key", "#12")
            .choose("none", "|||||1")
            .choose("db", "0|0|0|1|x")
            .choose("timeout", "60000|60000|60000|60000|x")
            .choose("option", "COPY|COPY|REPLACE|NOSUCH")
            .spare("migrate");

    @Override
    protected Grammar grammar() {
        return grammar;
    }

    /** Redis moves a key as often as it is named, and reports a deletion each time. */
    @Override
    protected boolean admits(List<String> request) {
        List<String> keys = request.stream()
                .dropWhile(word -> !word.equalsIgnoreCase("keys"))
                .toList();
        return Set.copyOf(keys).size() == keys.size();
    }

    @BeforeEach
    void emptyTarget() {
        there.run("FLUSHALL");
    }

    @Test
    void errorsOfTheTarget() {
        there.run("SET busy old");
        compare("MSET busy new free 1");
        String migrate = "MIGRATE 127.0.0.1 " + target.port();
        Stream.of(" busy 0 60000", " busy 99999 60000", " busy 0 60000 AUTH x", " busy 0 0 AUTH", " busy 0 0 AUTH2 x")
                .forEach(rest -> compare(migrate + rest));
        for (Client source : List.of(ours, theirs)) {
            assertThat(source.error(migrate + "  0 60000 KEYS busy free")).contains("BUSYKEY");
            assertThat(source.list("KEYS *")).containsExactly("busy");
            assertThat(there.list("MGET busy free")).containsExactly("old", "1");
            there.run("DEL free");
        }
    }

    @Test
    void aPortThatRefuses() throws IOException {
        try (Socket bound = new Socket()) {
            bound.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
            compare("SET k v");
            compare("MIGRATE 127.0.0.1 " + bound.getLocalPort() + " k 0 60000");
            compare("GET k");
        }
    }

    @Test
    void findsItsKeys() {
        Stream.of("k 0 0", "k 0 0 AUTH keys COPY", " 0 0 KEYS a b", " 0 0 AUTH2 keys keys KEYS keys auth")
                .forEach(rest -> compare("COMMAND GETKEYS MIGRATE host 1 " + rest));
    }

    @Test
    void toRedisAndBackWithPasswords() throws IOException {
        int port;
        try (ScriptedTarget free = new ScriptedTarget()) {
            port = free.port();
        }
        assertThat(theirs.run("CONFIG SET bind 127.0.0.1 port " + port)).isEqualTo("OK");
        theirs.run("ACL SETUSER mover on >theirs ~* +@all");
        List.of("SET s text EX 1000", "HSET h a 1", "SADD n 1 2", "PFADD p a b c")
                .forEach(ours::run);
        String out = "MIGRATE 127.0.0.1 " + port + "  0 60000 AUTH2 mover ";
        assertThat(ours.error(out + "wrong KEYS s")).contains("WRONGPASS");
        assertThat(ours.run(out + "theirs KEYS s h n p")).isEqualTo("OK");
        assertThat(ours.run("DBSIZE")).isEqualTo(0L);
        assertThat(theirs.run("PFCOUNT p")).isEqualTo(3L);
        assertThat(theirs.run("MIGRATE 127.0.0.1 " + streu.port() + "  0 60000 KEYS s h n p"))
                .isEqualTo("OK");
        assertThat(ours.run("HGET h a")).isEqualTo("1");
        assertThat(ours.list("SMEMBERS n")).containsExactly("1", "2");
        assertThat((Long) ours.run("TTL s")).isBetween(900L, 1000L);
        try (StreuServer locked = Servers.start("requirepass", "ours")) {
            String migrate = "MIGRATE 127.0.0.1 " + locked.port() + " s 0 60000";
            assertThat(ours.error(migrate)).contains("NOAUTH");
            assertThat(ours.run(migrate + " AUTH ours")).isEqualTo("OK");
        }
    }
}
