package io.streu.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import io.streu.testing.Certificate;
import io.streu.testing.Client;
import io.streu.testing.Cluster;
import io.streu.testing.Program;
import io.streu.testing.Servers;
import io.streu.testing.StreuProcess;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** With certificates that OpenSSL makes, and redis-cli as the client. */
class TlsTest {
    @TempDir
    static Path folder;

    private int port;

    @BeforeAll
    static void makeCertificates() {
        Program.require("openssl");
        Program.run("sh", "-ec", """
                cd "$0"
                mkdir authorities
                openssl genrsa -traditional -out rsa.key 2048
                openssl rsa -in rsa.key -aes256 -passout pass:word -out locked.key
                openssl ecparam -name prime256v1 -genkey -out ec.key
                openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=ca -keyout ca.key -out authorities/ca.crt
                openssl req -x509 -key ec.key -subj /CN=stranger -out stranger.crt
                for name in rsa ec; do
                    openssl req -x509 -key $name.key -subj /CN=localhost -CA authorities/ca.crt -CAkey ca.key -out $name.crt
                done
                """, folder);
    }

    @ParameterizedTest
    @MethodSource("io.streu.testing.Servers#transports")
    void servesClientsWithACertificateFromItsAuthority(String transport) throws IOException {
        try (StreuServer server = start("transport", transport, "tls-ca-cert-file", file("authorities/ca.crt"))) {
            String certificate = "--cert ec.crt --key ec.key ";
            assertThat(server.port()).isZero();
            assertThat(cli(certificate + "setrange k 3000000 x")).isEqualTo("3000001\n");
            assertThat(cli(certificate + "get k")).hasSize(3_000_002);
            assertThat(cli("ping")).doesNotContain("PONG");
            assertThat(cli("--cert stranger.crt --key ec.key ping")).doesNotContain("PONG");
            try (Client plain = new Client(port)) {
                plain.send("PING please\r\n");
                assertThat(plain.readToEnd()).doesNotContain("please");
            }
        }
    }

    @ParameterizedTest
    @MethodSource("io.streu.testing.Servers#transports")
    void silentClientsBeyondTheLimitCannotHoardSockets(String transport) throws IOException {
        try (StreuServer server = start("transport", transport, "tls-auth-clients", "no", "maxclients", "1");
                Crowd silent = new Crowd(port, 100)) {
            assertThat(server.port()).isZero();
            await().atMost(Duration.ofSeconds(8)) // a handshake itself may take 10 s
                    .until(() -> silent.clients().subList(40, 100).stream()
                            .allMatch(client -> client.readToEnd().isEmpty()));
            silent.leave();
            await().until(() -> cli("ping").equals("PONG\n"));
        }
    }

    @ParameterizedTest
    @CsvSource({"ec.crt, ec.key, ''", "rsa.crt, locked.key, word"})
    void readsOtherKindsOfKey(String certificate, String key, String password) throws IOException {
        try (StreuServer server = start(
                "dir",
                folder.toString(),
                "save",
                "",
                "tls-cert-file",
                certificate,
                "tls-key-file",
                file(key),
                "tls-key-file-pass",
                password,
                "tls-auth-clients",
                "optional",
                "tls-ca-cert-dir",
                file("authorities"))) {
            assertThat(server.port()).isZero();
            assertThat(cli("ping") + cli("--cert ec.crt --key ec.key ping")).isEqualTo("PONG\nPONG\n");
        }
    }

    @Test
    void protocolsAndCiphersCanBeNarrowed() throws IOException {
        String allowed = "ECDHE-RSA-AES256-GCM-SHA384";
        try (StreuServer server = start(
                "tls-auth-clients",
                "no",
                "tls-protocols",
                "TLSv1.2",
                "tls-ciphers",
                allowed
                        + ":ECDHE-ARIA128-GCM-SHA256:!aNULL:ECDHE-RSA-AES128-GCM-SHA256:!ECDHE-RSA-AES128-GCM-SHA256")) {
            assertThat(server.port()).isZero();
            assertThat(cli("--tls-ciphers " + allowed + " ping")).isEqualTo("PONG\n");
            assertThat(cli("--tls-ciphers ECDHE-RSA-AES128-GCM-SHA256 ping")).doesNotContain("PONG");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "tls-auth-clients, yes, tls-ca-cert-file",
        "tls-key-file, @none, cannot read tls-key-file",
        "tls-key-file, @locked.key, private key",
        "tls-key-file, @ec.key, does not belong",
        "tls-key-file, @ca.key, does not belong",
        "tls-cert-file, @rsa.key, certificate",
        "tls-ciphers, HIGH, HIGH"
    })
    void aSetUpThatCannotWorkStopsTheStart(String option, String value, String reason) {
        assertThatThrownBy(() -> start("tls-auth-clients", "no", option, value.replace("@", folder + "/"))
                        .close())
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(reason);
    }

    @Test
    void configSetTakesANewPairAndRefusesABadOne() throws IOException {
        Certificate next = Certificate.make(folder, "next");
        try (StreuServer server = start("tls-auth-clients", "no", "port", "" + Cluster.freePort());
                Client client = new Client(server.port())) {
            assertThat(client.error("CONFIG SET timeout 5 tls-cert-file " + next.file()))
                    .contains("does not belong");
            assertThat(client.map("CONFIG GET timeout tls-cert-file")).containsValues("0", file("rsa.crt"));
            assertThat(subjectAt(port)).contains("localhost");
            assertThat(client.run("CONFIG SET tls-cert-file " + next.file() + " tls-key-file " + next.keyFile()))
                    .isEqualTo("OK");
            assertThat(subjectAt(port)).contains("next");
        }
    }

    /** As Kubernetes does it, by exchanging a link to the folder. */
    @Test
    @Tag("long")
    void renewedFilesReachClientsAndNodesAndBadOnesDoNot(@TempDir Path dir) throws IOException {
        for (String name : List.of("first", "second", "broken")) {
            Certificate made = Certificate.make(Files.createDirectory(dir.resolve(name)), name);
            Files.move(Path.of(made.file()), dir.resolve(name + "/tls.crt"));
            Files.copy(
                    Path.of(name.equals("broken") ? file("ec.key") : made.keyFile()), dir.resolve(name + "/tls.key"));
        }
        Program.run("ln", "-s", "first", dir.resolve("live"));
        List<Integer> ports = List.of(Cluster.freePort(), Cluster.freePort());
        try (StreuProcess streu = new StreuProcess(
                dir,
                "--tls-cert-file live/tls.crt --tls-key-file live/tls.key --tls-ca-cert-file live/tls.crt",
                "--cluster-enabled yes --tls-cluster yes --tls-port " + ports.getFirst() + " --cluster-port "
                        + ports.getLast())) {
            streu.port();
            Program.run("ln", "-sfn", "broken", dir.resolve("live"));
            streu.program.awaitOutput("the old ones stay in use: .*does not belong");
            assertThat(ports).map(TlsTest::subjectAt).allMatch(subject -> subject.contains("first"));
            Program.run("ln", "-sfn", "second", dir.resolve("live"));
            streu.program.awaitOutput("new connections use them");
            assertThat(ports).map(TlsTest::subjectAt).allMatch(subject -> subject.contains("second"));
        }
    }

    /** The shell is the Java client in a process of its own, which can be given a hosts file. */
    @Test
    @Tag("long")
    void theClientChecksAHostNameWithAnUnderscore(@TempDir Path dir) throws IOException {
        Certificate certificate = Certificate.make(dir, "server", "my_cache");
        Path hosts = Files.writeString(dir.resolve("hosts"), "127.0.0.1 my_cache my_other\n");
        try (StreuServer server = start(
                "tls-auth-clients", "no", "tls-cert-file", certificate.file(), "tls-key-file", certificate.keyFile())) {
            assertThat(server.port()).isZero();
            Map.of("rediss://my_cache", "PONG", "valkeys://my_cache", "PONG", "rediss://my_other", "not for my_other")
                    .forEach((uri, outcome) -> {
                        List<String> command = StreuProcess.command(
                                "cli", "-u", uri + ":" + port, "--cacert", certificate.file(), "ping");
                        command.add(1, "-Djdk.net.hosts.file=" + hosts);
                        try (Program shell = new Program(new ProcessBuilder(command))) {
                            shell.awaitOutput(outcome);
                        }
                    });
        }
    }

    private static String subjectAt(int port) {
        return Program.run("sh", "-c", "openssl s_client -connect 127.0.0.1:" + port + " 2>&1 | grep ^subject=");
    }

    private StreuServer start(String... options) throws IOException {
        try (ServerSocket probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = probe.getLocalPort();
        }
        Stream<String> usual =
                Stream.of("tls-port", "" + port, "tls-cert-file", file("rsa.crt"), "tls-key-file", file("rsa.key"));
        return Servers.start(Stream.concat(usual, Stream.of(options)).toArray(String[]::new));
    }

    private String cli(String arguments) {
        Program.require("redis-cli");
        return Program.run(
                "sh",
                "-c",
                "cd \"$0\"; redis-cli -p " + port + " --tls --cacert authorities/ca.crt " + arguments + " || true",
                folder);
    }

    private static String file(String name) {
        return folder.resolve(name).toString();
    }
}
