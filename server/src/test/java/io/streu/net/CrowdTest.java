package io.streu.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.testing.Client;
import io.streu.testing.Cluster;
import io.streu.testing.Launcher;
import io.streu.testing.Program;
import io.streu.testing.StreuProcess;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** A server process with a small heap and too many clients must go on serving, saving and answering probes. */
@Tag("long")
@EnabledOnOs(OS.LINUX)
@ParameterizedClass
@MethodSource("io.streu.testing.Servers#transports")
class CrowdTest {
    private static final String FULL = "-ERR max number of clients reached\r\n";
    private static final int MAX_CLIENTS = 10_000;

    private final int httpPort = Cluster.freePort();

    @Parameter
    String transport;

    @TempDir
    Path folder;

    @AutoClose
    private StreuProcess streu;

    @AutoClose
    private Client client;

    @Test
    void tenThousandClientsAreServedWhileTheyTrickle() throws IOException {
        start();
        Program.skipUnless(maxClients() == MAX_CLIENTS, "ulimit -n is too low for 10,000 clients");
        assertAllIsWell();
        long files = openFiles();
        long residentBytes = client.info("used_memory_rss");
        try (Crowd crowd = new Crowd(streu.port(), MAX_CLIENTS - 1)) {
            crowd.send("PING\r\n");
            assertThat(crowd.read()).containsExactly("PONG");
            long bytesEach = (client.info("used_memory_rss") - residentBytes) / MAX_CLIENTS;
            System.out.printf("An idle client takes %d bytes under %s.%n", bytesEach, transport);
            assertThat(bytesEach).isLessThan(8 << 10);
            try (Client extra = streu.connect()) {
                assertThat(extra.readToEnd()).isEqualTo(FULL);
            }
            Client.encode("INCR", "n").chars().mapToObj(Character::toString).forEach(oneByte -> {
                assertThat(client.run("GET n")).isNull();
                crowd.send(oneByte);
            });
            assertThat(crowd.read()).hasSize(MAX_CLIENTS - 1).hasOnlyElementsOfType(Long.class);
            assertAllIsWell();
        }
        await().until(() -> openFiles() <= files);
    }

    @Test
    void clientsCannotTakeTheLastFileDescriptors() {
        Program.require("prlimit");
        start("prlimit", "--nofile=512");
        int room = maxClients();
        assertThat(room).isBetween(100, 400);
        assertThat(streu.program.output()).contains("maxclients is " + room + ", not 10000");
        assertThat(client.error("CONFIG SET maxclients " + (room + 1))).endsWith("try with " + room);
        try (Crowd admitted = new Crowd(streu.port(), room - 1)) {
            admitted.send("PING\r\n");
            assertThat(admitted.read()).containsExactly("PONG");
            try (Crowd surplus = new Crowd(streu.port(), 600)) {
                assertThat(surplus.clients()).allMatch(each -> each.readToEnd().equals(FULL));
                assertAllIsWell();
            }
        }
    }

    /** Under so low a limit, the HTTP port can take what was kept back. */
    @Test
    void itRecoversWhenFileDescriptorsRunOutEvenSo() {
        Program.require("prlimit");
        start("prlimit", "--nofile=256");
        assertThat(client.run("SET k v")).isEqualTo("OK");
        try (Crowd browsers = new Crowd(httpPort, 250)) {
            streu.program.awaitOutput("Too many open files");
            try (Crowd patient = new Crowd(streu.port(), 10)) {
                streu.program.awaitOutput("Cannot accept connections for the moment: .*Too many open files");
                assertThat(client.run("INCR n")).isEqualTo(1L);
                assertThat(client.error("SAVE")).contains("Too many open files");
                browsers.leave();
                patient.send("GET k\r\n");
                assertThat(patient.read()).containsExactly("v");
            }
        }
        await().ignoreExceptions().untilAsserted(this::assertAllIsWell);
    }

    /** As in the archive, since loading a class from a folder takes a file descriptor. */
    private String classPathOfJars() {
        List<String> jars = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
            if (Files.isDirectory(Path.of(entry)) && !entry.isEmpty()) {
                String jar = folder.resolve(jars.size() + ".jar").toString();
                ToolProvider tool = ToolProvider.findFirst("jar").orElseThrow();
                assertThat(tool.run(System.out, System.err, "c0Mf", jar, "-C", entry, "."))
                        .isZero();
                jars.add(jar);
            } else {
                jars.add(entry);
            }
        }
        return String.join(File.pathSeparator, jars);
    }

    private void start(String... prefix) {
        List<String> all = Stream.concat(
                        Stream.of(prefix),
                        Launcher.withJvmOptions("-Xmx64m", "-Djava.class.path=" + classPathOfJars()).stream())
                .toList();
        streu = new StreuProcess(all, folder, "--transport", transport, "--http-port", httpPort, "--maxmemory", "32mb");
        client = streu.connect();
    }

    private void assertAllIsWell() {
        assertThat(client.runEach(2, List.of("SET k v", "SAVE")::get)).containsOnly("OK");
        for (String path : List.of("/health", "/metrics")) {
            try (Client probe = new Client(httpPort)) {
                probe.send("GET " + path + " HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n");
                assertThat(probe.readToEnd()).startsWith("HTTP/1.1 200");
            }
        }
    }

    private int maxClients() {
        return Integer.parseInt((String) client.list("CONFIG GET maxclients").getLast());
    }

    private long openFiles() throws IOException {
        try (Stream<Path> files = Files.list(Path.of("/proc/" + streu.program.pid() + "/fd"))) {
            return files.count();
        }
    }
}
