package io.streu.cluster.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.streu.testing.Certificate;
import io.streu.testing.Cluster;
import io.streu.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** TLS between nodes, and what clients of each kind of port are told. OpenSSL and redis-cli are the other side. */
@Tag("long")
class ClusterTlsTest {
    @TempDir
    Path folder;

    private Certificate certificate;

    @BeforeEach
    void makeCertificate() {
        certificate = Certificate.make(folder, "node");
    }

    @Test
    void theClusterPortKeepsToTheProtocolsAndCiphers() {
        try (Cluster cluster = secureCluster(
                        "tls-cluster",
                        "yes",
                        "tls-protocols",
                        "TLSv1.2",
                        "tls-ciphers",
                        "ECDHE-ECDSA-AES128-GCM-SHA256")
                .grow(2)) {
            int port = cluster.port(0) + 10_000;
            assertThat(handshake(port, "-tls1_2")).contains("Cipher is ECDHE-ECDSA-AES128-GCM-SHA256");
            assertThat(handshake(port, "-tls1_3")).contains("Cipher is (NONE)");
            assertThat(handshake(port, "-tls1_2", "-cipher", "ECDHE-ECDSA-AES256-GCM-SHA384"))
                    .contains("Cipher is (NONE)");
        }
    }

    @Test
    void aCertificateOfTheAuthorityMustAlsoHaveAnAdmittedName() throws IOException {
        Certificate client = Certificate.make(folder, "client", "app.example");
        Certificate second = Certificate.make(folder, "second", "b.nodes.example");
        Path authorities = folder.resolve("authorities.crt");
        for (Certificate trusted : List.of(certificate, client, second)) {
            Files.write(
                    authorities,
                    Files.readAllBytes(Path.of(trusted.file())),
                    StandardOpenOption.CREATE,
                    StandardOpenOption.APPEND);
        }
        try (Cluster cluster = secureCluster(
                        "tls-cluster",
                        "yes",
                        "tls-ca-cert-file",
                        "" + authorities,
                        "tls-cluster-names",
                        "LocalHost *.nodes.example")
                .grow(1)) {
            cluster.add("tls-cert-file", second.file(), "tls-key-file", second.keyFile());
            assertThatThrownBy(() -> cluster.add("tls-cluster-names", "*.nodes.example"))
                    .hasMessageContaining("certificate is for [localhost]");
            assertThatThrownBy(() -> cluster.add("tls-cert-file", client.file(), "tls-key-file", client.keyFile()))
                    .hasMessageContaining("certificate is for [app.example]");
            cluster.awaitBalance();
            assertThat(cluster.info(0, "known_nodes")).isEqualTo("2");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "*.nodes.example, a.NODES.example, true",
        "*.nodes.example, *.nodes.example, true",
        "*.nodes.example, nodes.example, false",
        "*.nodes.example, a.b.nodes.example, false",
        "a.nodes.example, *.nodes.example, false"
    })
    void aStarStandsForOneLabel(String wanted, String name, boolean matches) {
        assertThat(PeerTls.matches(wanted, name)).isEqualTo(matches);
    }

    @ParameterizedTest
    @ValueSource(strings = {"yes", "no"})
    void clientsAreSentToTheKindOfPortThatTheyCameBy(String tlsCluster) {
        try (Cluster cluster = secureCluster("tls-cluster", tlsCluster)) {
            List<Integer> securePorts = List.of(Cluster.freePort(), Cluster.freePort());
            securePorts.forEach(port -> cluster.add("tls-port", "" + port));
            cluster.awaitBalance();
            String key = FailureTest.keyAt(cluster, 1);
            String plain = "" + cluster.port(1);
            String secure = "" + securePorts.get(1);
            for (String request : List.of("GET " + key, "CLUSTER SLOTS", "CLUSTER NODES")) {
                String toPlain = cluster.run(0, request).toString();
                String toSecure = overTls(securePorts.getFirst(), request);
                assertThat(toPlain).as(request).containsPattern(port(plain)).doesNotContainPattern(port(secure));
                assertThat(toSecure).as(request).containsPattern(port(secure)).doesNotContainPattern(port(plain));
            }
            assertThat(cluster.run(0, "CLUSTER SHARDS").toString())
                    .contains("port, " + plain + ", tls-port, " + secure);
        }
    }

    /** A slot may have the number of a port, so the host must come first. */
    private static String port(String number) {
        return "127\\.0\\.0\\.1\\W+" + number;
    }

    private Cluster secureCluster(String... options) {
        Stream<String> files = Stream.of(
                "tls-cert-file",
                certificate.file(),
                "tls-key-file",
                certificate.keyFile(),
                "tls-ca-cert-file",
                certificate.file());
        return new Cluster(
                folder, false, Stream.concat(files, Stream.of(options)).toArray(String[]::new));
    }

    private String handshake(int port, String... flags) {
        Stream<String> command = Stream.of(
                "openssl",
                "s_client",
                "-connect",
                "127.0.0.1:" + port,
                "-cert",
                certificate.file(),
                "-key",
                certificate.keyFile());
        try (Program client =
                Program.start(Stream.concat(command, Stream.of(flags)).toArray())) {
            client.type("");
            client.awaitExit();
            return client.output();
        }
    }

    private String overTls(int port, String request) {
        Stream<Object> command = Stream.of(
                "redis-cli",
                "--tls",
                "-p",
                port,
                "--cacert",
                certificate.file(),
                "--cert",
                certificate.file(),
                "--key",
                certificate.keyFile());
        return Program.run(
                Stream.concat(command, Stream.of(request.split(" ", -1))).toArray());
    }
}
