package io.streu.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** {@code streu serve} as a process of its own, from the classes under test. Closing it kills it. */
public final class StreuProcess implements AutoCloseable {
    public final Program program;

    /** On a free port, unless the arguments name one. */
    public StreuProcess(Path folder, Object... arguments) {
        this(List.of(), folder, arguments);
    }

    /** The prefix is a command that runs the rest. */
    public StreuProcess(List<String> prefix, Path folder, Object... arguments) {
        this(
                folder,
                Stream.concat(prefix.stream(), command("serve", arguments).stream())
                        .toList());
    }

    private StreuProcess(Path folder, List<String> command) {
        ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
        builder.environment().keySet().removeIf(name -> name.startsWith("STREU_"));
        builder.environment().putAll(Map.of("STREU_PORT", "0", "STREU_THREADS", "2", "STREU_HTTP_PORT", "0"));
        program = new Program(builder);
    }

    /** The same from an unpacked archive, which may be of another release. */
    public static StreuProcess fromArchive(Path archive, Path folder, Object... arguments) {
        List<String> command = new ArrayList<>(List.of(
                "env",
                "JAVA_HOME=" + System.getProperty("java.home"),
                "STREU_JAVA_OPTS=-XX:TieredStopAtLevel=1",
                archive.resolve("bin/streu").toString(),
                "serve"));
        Stream.of(arguments).map(Object::toString).forEach(command::add);
        return new StreuProcess(folder, command);
    }

    /** What starts {@code streu} with a subcommand. */
    public static List<String> command(String subcommand, Object... arguments) {
        List<String> command = new ArrayList<>(
                List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString()));
        command.addAll(List.of(
                "--enable-native-access=ALL-UNNAMED",
                "--sun-misc-unsafe-memory-access=allow",
                "-Dio.netty.noUnsafe=true"));
        command.addAll(List.of("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData"));
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), "io.streu.cli.Main", subcommand));
        Stream.of(arguments).map(Object::toString).forEach(command::add);
        return command;
    }

    /** Waits until it is ready. */
    public int port() {
        return Integer.parseInt(program.awaitOutput("Ready to accept connections on \\S+:(\\d+)")
                .group(1));
    }

    public Client connect() {
        return new Client(port());
    }

    public Client connect(Path unixSocket) {
        program.awaitOutput("Ready to accept");
        return new Client(unixSocket);
    }

    public void signal(String name) {
        Program.run("sh", "-c", "kill -" + name + " " + program.pid());
    }

    /** Waits for it to fail, and returns its last line. */
    public String complaint() {
        assertThat(program.awaitExit()).as(program::output).isNotZero();
        return program.output().lines().toList().getLast();
    }

    @Override
    public void close() {
        program.close();
    }
}
