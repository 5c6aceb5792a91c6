package io.streu.cli;

import io.streu.commands.server.ProcessUsage;
import io.streu.store.Store;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs {@code streu train} beside a server that has started without a cache, for the sake of later starts.
 *
 * <p>A low priority would not protect the server, because in a container the two share one quota of processor time. So
 * the training runs only while the server is idle and memory is plentiful. It ends when its input is closed, which the
 * system does if the server dies.
 */
final class BackgroundTraining {
    private static final Logger LOG = LoggerFactory.getLogger(BackgroundTraining.class);

    /** The launcher gives its own path in this property if it wants a cache. */
    private static final String LAUNCHER_PROPERTY = "streu.launcher";

    private static final long SPARE_BYTES = 1L << 30;
    private static final double IDLE_CORES = 0.1;
    private static final Duration IDLE_BEFORE = Duration.ofSeconds(3);
    private static final Duration CHECK_PERIOD = Duration.ofMillis(500);
    private static final int MAX_ATTEMPTS = 5;

    private BackgroundTraining() {}

    static void startIfWanted() {
        String launcher = System.getProperty(LAUNCHER_PROPERTY);
        if (launcher != null) {
            Thread.ofPlatform().name("streu-training").daemon().start(() -> run(launcher));
        }
    }

    private static void run(String launcher) {
        try {
            for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
                if (!awaitIdleServer() || trainWhileIdle(launcher)) {
                    return;
                }
            }
        } catch (IOException | InterruptedException e) {
            LOG.debug("The training does not run", e);
        }
    }

    /** Answers false if memory is short. */
    private static boolean awaitIdleServer() throws InterruptedException {
        while (hasSpareMemory()) {
            if (staysIdleFor(IDLE_BEFORE)) {
                return hasSpareMemory();
            }
        }
        return false;
    }

    /** Answers whether the training came to its end, with or without a cache. */
    private static boolean trainWhileIdle(String launcher) throws IOException, InterruptedException {
        ProcessBuilder builder = new ProcessBuilder("nice", "-n", "19", launcher, "train", "--background")
                .redirectOutput(Redirect.DISCARD)
                .redirectError(Redirect.DISCARD);
        // The server's own options may name a port, a log or a large heap.
        builder.environment().keySet().removeIf(name -> name.matches(".*JAVA.*_OPT(ION)?S"));
        Process training = builder.start();
        try {
            staysIdleFor(CHECK_PERIOD); // Starting a process is work too.
            while (training.isAlive()) {
                if (!staysIdleFor(CHECK_PERIOD)) {
                    return false;
                }
            }
            LOG.debug("The training has ended with status {}.", training.exitValue());
            return true;
        } finally {
            training.getOutputStream().close();
        }
    }

    private static boolean staysIdleFor(Duration period) throws InterruptedException {
        double before = ProcessUsage.cpuSeconds();
        Thread.sleep(period);
        return (ProcessUsage.cpuSeconds() - before) * 1000 <= IDLE_CORES * (double) period.toMillis();
    }

    private static boolean hasSpareMemory() {
        return Store.MACHINE_BYTES - ProcessUsage.residentBytes().orElse(0) >= SPARE_BYTES;
    }
}
