package io.streu.client;

import java.util.List;
import java.util.stream.Stream;

/** The server and the database to which keys are moved. Immutable. */
public final class MigrationTarget {
    final String host;
    final int port;
    final int database;
    final List<Object> options;

    private MigrationTarget(String host, int port, int database, List<Object> options) {
        this.host = host;
        this.port = port;
        this.database = database;
        this.options = options;
    }

    /** The address is the one at which the source server reaches the target. */
    public static MigrationTarget of(String host, int port, int database) {
        return new MigrationTarget(host, port, database, List.of());
    }

    /** Leaves the keys on the source as well. */
    public MigrationTarget copying() {
        return and("COPY");
    }

    /** Overwrites keys that the target has already. */
    public MigrationTarget replacing() {
        return and("REPLACE");
    }

    public MigrationTarget withPassword(String password) {
        return and("AUTH", password);
    }

    public MigrationTarget withUser(String user, String password) {
        return and("AUTH2", user, password);
    }

    private MigrationTarget and(Object... more) {
        return new MigrationTarget(
                host,
                port,
                database,
                Stream.concat(options.stream(), Stream.of(more)).toList());
    }
}
