package io.streu.testing;

import java.nio.file.Path;

/** A real redis-server to compare with, on a Unix socket of its own. */
public final class RedisServer implements AutoCloseable {
    private final Path socket;
    private final Program program;

    /** Starts Redis 7.0, which is the reference for all that it has. */
    public RedisServer(Path folder) {
        this(folder, "redis-server", "v=7.0.");
    }

    private RedisServer(Path folder, String binary, String version) {
        Program.skipUnless(Program.run(binary, "--version").contains(version), binary + " does not have " + version);
        socket = folder.resolve("redis.sock");
        program = Program.start(binary, "--port", 0, "--unixsocket", socket, "--dir", folder, "--save", "");
        program.awaitOutput("(?i)ready to accept connections");
    }

    /** Starts Redis 8, for the commands that came after 7.0. The variable {@code REDIS_8} holds the path of its server. */
    public static RedisServer ofRelease8(Path folder) {
        Program.skipUnless(System.getenv("REDIS_8") != null, "REDIS_8 does not name a redis-server of release 8");
        return new RedisServer(folder, System.getenv("REDIS_8"), "v=8.");
    }

    public Client connect() {
        return new Client(socket);
    }

    @Override
    public void close() {
        program.close();
    }
}
