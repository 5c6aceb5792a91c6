package io.streu.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Cluster;
import io.streu.testing.Program;
import io.streu.testing.Relay;
import io.streu.testing.Servers;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The script that stands in for {@code redis-cli} in the image, beside the real one. */
class ImageCliTest {
    private static final String SCRIPT = "../docker/redis-cli";

    @AutoClose
    private final StreuServer server = Servers.start("requirepass", "s3 cr@t");

    @ParameterizedTest
    @ValueSource(
            strings = {
                "$CLI ping",
                "$CLI -e ping >/dev/null",
                "$CLI -a wrong ping",
                "$CLI -h localhost -a \"$PASS\" --no-auth-warning PING",
                "$CLI --user default --pass \"$PASS\" --raw echo 'größe %s\\n'",
                "REDISCLI_AUTH=$PASS $CLI mget binary none empty | od -c",
                "REDISCLI_AUTH=$PASS $CLI --no-raw scan 0 match empty count 100",
                "REDISCLI_AUTH=$PASS $CLI --no-raw exists binary",
                "REDISCLI_AUTH=$PASS $CLI keys none",
                "$CLI -u redis://default:s3%20cr%40t@localhost:$PORT/1 dbsize",
                "printf 'echo \"a b\"\\n\\ndbsize\\n' | $CLI -a \"$PASS\" -n 1",
                "$CLI -p $CLOSED ping"
            })
    void printsAndExitsAsTheRealOneDoes(String line) {
        Program.require("redis-cli");
        try (Client client = new Client(server.port())) {
            client.call("AUTH", "s3 cr@t");
            client.call("MSET", "binary", "a\0b\r\nc", "empty", "");
        }
        assertThat(run(SCRIPT, line)).isEqualTo(run("redis-cli", line));
    }

    @Test
    void refusesWhatItLacks() {
        assertThat(run(SCRIPT, "$CLI --tls ping 2>&1")).contains("lacks --tls", "status 1");
    }

    @Test
    void aLengthInAReplyIsNeverEvaluated(@TempDir Path folder) throws IOException {
        Path trace = folder.resolve("ran");
        byte[] forged = ("*line[$(touch " + trace + ")]\r\n").getBytes(US_ASCII);
        try (Relay relay = new Relay(server.port(), () -> (bytes, isReply) -> isReply ? forged : bytes)) {
            assertThat(run(SCRIPT, "$CLI -p " + relay.port() + " ping 2>&1")).contains("Protocol error", "status 1");
        }
        assertThat(trace).doesNotExist();
    }

    private String run(String program, String line) {
        return Program.run(
                "env",
                "CLI=" + program + " -p " + server.port(),
                "PASS=s3 cr@t",
                "PORT=" + server.port(),
                "CLOSED=" + Cluster.freePort(),
                "sh",
                "-c",
                "exec 2>/dev/null; " + line + "; echo status $?");
    }
}
