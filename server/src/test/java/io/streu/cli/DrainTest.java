package io.streu.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.StreuServer;
import io.streu.testing.Certificate;
import io.streu.testing.Cluster;
import io.streu.testing.Program;
import io.streu.testing.Servers;
import io.streu.testing.StreuProcess;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

/** Every run has the variables of pod 1, and they lead to the mock API. */
@Tag("long")
class DrainTest {
    private final Map<String, String> variables = new HashMap<>();
    private MockKubernetesApi api;

    @TempDir
    Path folder;

    @BeforeEach
    void startApi() throws IOException {
        api = new MockKubernetesApi(folder);
        variables.putAll(api.variables(1));
    }

    @AfterEach
    void stopApi() {
        api.close();
    }

    @Test
    void theHookDrainsItsNodeOnlyOnAScaleDownAndNoKeyIsLost() throws IOException {
        try (Cluster cluster = new Cluster(folder, false).grow(1)) {
            IntStream.range(0, 20).forEach(key -> cluster.run(0, "SET " + key + " v"));
            cluster.grow(1);
            assertThat((Long) cluster.run(1, "DBSIZE")).isPositive();
            Object[] hook = {"-p", cluster.port(1), "--if-scaled-down", "--service-account", api.serviceAccount};

            api.scaleTo(2);
            assertThat(drain(hook)).startsWith("0 The node stays a member");
            api.answer(403, "{}");
            assertThat(drain(hook)).startsWith("1 nothing was drained");
            assertThat(cluster.info(1, "partitions_to_move")).isEqualTo("0");

            api.scaleTo(1);
            String farewell = "Node " + cluster.id(1) + " has left the cluster.\n";
            try (Program program = startAsInTheImage(hook)) {
                assertThat(program.awaitExit()).as(program::output).isZero();
                assertThat(program.output()).isEqualTo(farewell);
            }
            assertThat(cluster.info(1, "my_role")).isEqualTo("none");
            assertThat(cluster.run(0, "DBSIZE")).isEqualTo(20L);

            assertThat(drain("-p", cluster.port(1))).as("a second drain").isEqualTo("0 " + farewell);
            assertThat(drain("-p", cluster.port(0)))
                    .startsWith("1 the node refuses")
                    .contains("no other node");
        }
    }

    @Test
    void aTimeOutNamesItsCauseAndADrainOutlastsAnOutage() {
        try (Cluster cluster = new Cluster(folder, false, "cluster-node-timeout", "1000").grow(2)) {
            cluster.run(0, "CLUSTER REBALANCE PAUSE");
            assertThat(drain("-p", cluster.port(1), "--timeout", 1))
                    .matches("1 the node has not left after 1 s: it owns \\d+ partitions, and rebalancing is paused");

            cluster.end(0);
            cluster.eventually(() -> cluster.info(1, "state"), "fail"::equals);
            assertThat(drain("-p", cluster.port(1), "--timeout", 1)).endsWith("CLUSTERDOWN The cluster is down");

            CompletableFuture<String> outcome = CompletableFuture.supplyAsync(
                    () -> drain("-p", cluster.port(1), "--timeout", 60), Thread.ofPlatform()::start);
            cluster.start(0);
            cluster.eventually(() -> cluster.run(0, "CLUSTER REBALANCE RESUME"), "OK"::equals);
            assertThat(outcome.join()).startsWith("0 Node " + cluster.id(1));
        }
    }

    /** This server is in no cluster, and says so only to a client that it has let in. */
    @Test
    void itConnectsWithTlsAndTheServersOwnPassword() throws IOException {
        String admitted = "cluster support disabled";
        Certificate certificate = Certificate.make(folder, "server");
        int port = Cluster.freePort();
        int tlsPort = Cluster.freePort();
        try (StreuServer server = Servers.start(
                "port",
                "" + port,
                "requirepass",
                "p@ss word",
                "tls-port",
                "" + tlsPort,
                "tls-cert-file",
                certificate.file(),
                "tls-key-file",
                certificate.keyFile(),
                "tls-auth-clients",
                "no")) {
            variables.put("STREU_REQUIREPASS", "wrong");
            assertThat(drain("-p", server.port())).startsWith("1 WRONGPASS");
            assertThat(drain("-p", server.port(), "-a", "p@ss word")).endsWith(admitted);
            variables.put(
                    "STREU_REQUIREPASS_FILE",
                    Files.writeString(folder.resolve("password"), "p@ss word\n").toString());
            assertThat(drain("-h", "localhost", "-p", tlsPort, "--tls", "--cacert", certificate.file()))
                    .endsWith(admitted);
        }
    }

    @Test
    void theTimeOutBoundsASilentNode() throws IOException {
        try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            assertThat(drain("-p", silent.getLocalPort(), "--timeout", 1))
                    .isEqualTo("1 the node has not left after 1 s: it does not answer");
        }
    }

    @Test
    void aMistakeIsNamed() {
        int port = Cluster.freePort();
        assertThat(drain("-p", port)).startsWith("1 no connection to 127.0.0.1:" + port);
        assertThat(drain("-p", port, "--timeout", 0)).startsWith("2 --timeout must be");
        assertThat(drain("-p", port, "--service-account", api.serviceAccount)).startsWith("2 --service-account needs");
    }

    /** Returns the exit status, a space, and the output or the complaint. */
    private String drain(Object... arguments) {
        StringWriter output = new StringWriter();
        int status = new CommandLine(new Drain(variables))
                .setOut(new PrintWriter(output))
                .setErr(new PrintWriter(output))
                .setExecutionExceptionHandler((failure, line, parsed) -> {
                    output.write(failure.getMessage());
                    return 1;
                })
                .execute(Stream.of(arguments).map(Object::toString).toArray(String[]::new));
        return status + " " + output;
    }

    /** The process has only the image's modules, and the heap that the manifest gives the hook. */
    private Program startAsInTheImage(Object... arguments) throws IOException {
        List<String> command = new ArrayList<>(StreuProcess.command("drain", arguments));
        command.add(1, "--limit-modules=" + find("--add-modules (\\S+)", "../docker/assemble"));
        command.add(1, find("(-Xmx\\w+)", "../docker/kubernetes.yaml"));
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().clear();
        builder.environment().putAll(variables);
        return new Program(builder);
    }

    private static String find(String regex, String file) throws IOException {
        return Pattern.compile(regex)
                .matcher(Files.readString(Path.of(file)))
                .results()
                .findFirst()
                .orElseThrow()
                .group(1);
    }
}
