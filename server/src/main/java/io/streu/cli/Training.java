package io.streu.cli;

import io.streu.net.Transport;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * {@code streu train}: takes scratch servers through the usual commands, while the JVM records which classes it loads
 * and how its code behaves. The launcher gives that record to later starts, which then answer sooner and compile their
 * hot code better.
 */
public final class Training {
    private static final int KEYS = 240_000;
    private static final int PIPELINE = 30;
    private static final int KEYS_PER_STEP = TrainingClients.COUNT * PIPELINE;
    private static final int KEYS_PER_VISIT = 20 * KEYS_PER_STEP;

    /** The lengths differ, since short keys and values take other paths than long ones. */
    private static final List<TrainingCommand> COMMON = commands(
            "SET key:# a-short-value-#",
            "GET key:#",
            "SET key:# a-short-value-#",
            "SET a-longer-key:# value-of-an-ordinary-length-#",
            "GET a-longer-key:#");

    private static final List<TrainingCommand> RARER = commands(
            "GET absent:#",
            "SET timed:# value EX 100",
            "GET timed:#",
            "MGET key:# absent:#",
            "HSET hash:# field value",
            "HGET hash:# field",
            "INCR count:#",
            "DEL key:#");

    /** These run only often enough to load their classes, since a profile takes memory in every server. */
    private static final List<TrainingCommand> BRIEF = commands(
            "LPUSH list:# element",
            "RPOP list:#",
            "SADD set:# member",
            "ZADD sorted:# 1 member",
            "XADD stream:# * field value",
            "EVAL return(redis.call('GET',KEYS[1])) 1 key:#");

    private Training() {}

    public static void main(String[] arguments) throws IOException {
        train("auto");
        // The cache may serve where io_uring is refused, though it is allowed here.
        train(Transport.EPOLL.isAvailable() ? Transport.EPOLL.label() : "auto");
        System.exit(0);
    }

    private static void train(String transport) throws IOException {
        int port;
        try (ServerSocket probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = probe.getLocalPort();
        }
        String password = UUID.randomUUID().toString();
        String[] serve = {
            "serve",
            "--port=" + port,
            "--requirepass=" + password,
            "--transport=" + transport,
            "--dbfilename=",
            "--save=",
            "--threads=1",
            "--maxmemory=64mb",
            "--loglevel=warning"
        };
        Thread.ofPlatform().daemon().start(() -> Main.run(serve, Map.of()));
        for (int first = 0; first < KEYS; first += KEYS_PER_VISIT) {
            // Clients come and go, because code that was compiled without seeing that is thrown away when it happens.
            try (TrainingClients clients = new TrainingClients(port, password)) {
                visit(clients, first);
            }
        }
        try (TrainingClients clients = new TrainingClients(port, password)) {
            for (TrainingCommand command : BRIEF) {
                clients.pipeline(client -> command.repeat(client, 1));
            }
            clients.call(client -> new TrainingCommand("FLUSHALL").repeat(0, 1));
        }
    }

    private static void visit(TrainingClients clients, int firstKey) throws IOException {
        for (int key = firstKey; key < firstKey + KEYS_PER_VISIT; key += KEYS_PER_STEP) {
            int first = key;
            for (TrainingCommand command : COMMON) {
                clients.pipeline(client -> command.repeat(first + client * PIPELINE, PIPELINE));
            }
            clients.call(client -> COMMON.get(client % COMMON.size()).repeat(first + client, 1));
            clients.pipeline(client -> RARER.get(client % RARER.size()).repeat(first + client / RARER.size(), 1));
        }
    }

    private static List<TrainingCommand> commands(String... commands) {
        return Stream.of(commands).map(TrainingCommand::new).toList();
    }
}
