package io.streu.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Program;
import io.streu.testing.Servers;
import io.streu.testing.StreuProcess;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What the kernel says of the server's sockets. */
@EnabledOnOs(OS.LINUX)
class ListeningTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @MethodSource("io.streu.testing.Servers#transports")
    void anIdleClientIsProbedAfterTheTimeThatIsSet(String transport) {
        try (StreuServer server = Servers.start("transport", transport)) {
            for (List<String> expected :
                    List.of(List.of("(4min\\d+sec|5min)", "60"), List.of("(\\d\\dsec|1min)", "0"))) {
                try (Client client = new Client(server.port())) {
                    client.run("CONFIG SET tcp-keepalive " + expected.getLast());
                    await().untilAsserted(() ->
                            assertThat(connections(server)).containsPattern("keepalive," + expected.getFirst()));
                }
            }
            try (Client client = new Client(server.port())) {
                client.run("PING");
                await().untilAsserted(() ->
                        assertThat(connections(server)).hasLineCount(1).doesNotContain("keepalive"));
            }
        }
    }

    /** In a network namespace of its own, so that the wildcard opens nothing on this machine. */
    @ParameterizedTest
    @MethodSource("io.streu.testing.Servers#transports")
    @Tag("long")
    void theIpv4WildcardOpensNoIpv6Port(String transport) {
        List<String> isolated =
                List.of("unshare", "--map-root-user", "--net", "sh", "-c", "ip link set lo up && exec \"$@\"", "sh");
        try (Program probe = Program.start(
                Stream.concat(isolated.stream(), Stream.of("true")).toArray())) {
            Program.skipUnless(probe.awaitExit() == 0, "no network namespace can be made");
        }
        String flags =
                "--bind 0.0.0.0 --port 7000 --http-port 8000 --cluster-enabled yes --cluster-secret s --transport "
                        + transport;
        try (StreuProcess streu = new StreuProcess(isolated, folder, flags)) {
            assertThat(streu.port()).isEqualTo(7000);
            String sockets = "/proc/" + streu.program.pid() + "/net/tcp";
            String listeners = "$4 == \"0A\" { print $2 }";
            assertThat(Program.run("awk", listeners, sockets).lines())
                    .containsExactlyInAnyOrder("00000000:1B58", "00000000:1F40", "00000000:4268");
            assertThat(Program.run("awk", listeners, sockets + "6")).isEmpty();
        }
    }

    @Test
    void aWildcardCoversOnlyWhatWasAskedFor() throws IOException {
        assertThat(available("* 127.0.0.1 ::1"))
                .containsExactly(InetAddress.ofLiteral("0.0.0.0"), InetAddress.ofLiteral("::1"));
        assertThat(available("* ::*")).containsExactly(InetAddress.ofLiteral("::"));
        assertThat(available("127.0.0.1 ::")).noneMatch(InetAddress::isAnyLocalAddress);
        assertThat(available("-192.0.2.1 127.0.0.1")).containsExactly(InetAddress.ofLiteral("127.0.0.1"));
    }

    private static List<InetAddress> available(String bind) throws IOException {
        return BindAddress.available(
                Stream.of(bind.split(" ", -1)).map(BindAddress::parse).toList());
    }

    private static String connections(StreuServer server) {
        return Program.run("ss", "-Htno", "state", "established", "sport", "=", server.port());
    }
}
