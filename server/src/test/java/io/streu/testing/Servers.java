package io.streu.testing;

import io.streu.StreuServer;
import io.streu.net.Transport;
import io.streu.node.Node;
import io.streu.node.Registry;
import io.streu.options.Configuration;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Starts servers in this JVM. */
public final class Servers {
    /** Containers get epoll, whose path is our own. Servers in other processes use io_uring, so both are well tried. */
    private static final String TRANSPORT = Transport.EPOLL.isAvailable() ? "epoll" : "auto";

    private Servers() {}

    /** On a free port, with two threads unless the options, given as names and values, say otherwise. */
    public static StreuServer start(String... options) {
        StreuServer.Builder builder =
                StreuServer.builder().port(0).option("threads", "2").option("transport", TRANSPORT);
        for (int i = 0; i < options.length; i += 2) {
            builder.option(options[i], options[i + 1]);
        }
        try {
            return builder.start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The same, for a server with other types and commands than the standard ones. */
    public static Node start(Registry registry, String... options) {
        Configuration configuration = new Configuration();
        Map.of("port", "0", "http-port", "0", "threads", "2", "save", "", "transport", TRANSPORT)
                .forEach(configuration::set);
        for (int i = 0; i < options.length; i += 2) {
            configuration.set(options[i], options[i + 1]);
        }
        try {
            return Node.start(configuration, registry, null);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The names of the transports that this machine has. */
    public static List<String> transports() {
        return Stream.of(Transport.values())
                .filter(Transport::isAvailable)
                .map(Transport::label)
                .toList();
    }

    /** Runs so many numbered tasks side by side, and fails if any does. */
    public static void inParallel(int count, IntConsumer task) throws Exception {
        try (ExecutorService threads = Executors.newCachedThreadPool()) {
            List<Callable<Object>> tasks = IntStream.range(0, count)
                    .mapToObj(number -> Executors.callable(() -> task.accept(number)))
                    .toList();
            for (Future<Object> result : threads.invokeAll(tasks)) {
                result.get();
            }
        }
    }
}
