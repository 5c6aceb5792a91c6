package io.streu.cluster.transport;

import static java.util.Objects.requireNonNull;

import io.streu.cluster.map.Ledger;
import io.streu.persistence.rdb.SnapshotFile;
import io.streu.placement.Placement;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Map;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A node's own files, in {@code cluster/}: its {@code identity}, its copy of the {@code ledger}, {@code clean} after a
 * clean stop, {@code pledge} while it waits to found a cluster, and Ratis's under {@code raft/}.
 */
public final class ClusterFolder {
    /**
     * Who this node is, and how to find the others before Raft runs.
     *
     * @param placement the cluster's placement algorithm, which is null until this node has been admitted
     * @param port the cluster port that this node used last time
     */
    record Identity(
            int format,
            String cluster,
            String node,
            long incarnation,
            boolean isFounder,
            @Nullable Placement placement,
            int databases,
            boolean hasLeft,
            int port,
            Map<String, PeerAddress> contacts) {
        boolean isAdmitted() {
            return placement != null;
        }

        Identity started(int newPort, int newDatabases) {
            return new Identity(
                    format,
                    cluster,
                    node,
                    incarnation + 1,
                    isFounder,
                    placement,
                    newDatabases,
                    false,
                    newPort,
                    contacts);
        }

        Identity admitted(Placement by, boolean left, Map<String, PeerAddress> known) {
            return new Identity(format, cluster, node, incarnation, isFounder, by, databases, left, port, known);
        }

        /** The identity of a node that has not started yet. */
        static Identity of(String cluster, String node, boolean isFounder, Map<String, PeerAddress> contacts) {
            return new Identity(Json.FORMAT, cluster, node, 0, isFounder, null, 0, false, 0, contacts);
        }
    }

    /** The id of a node that has no cluster yet, and the id of the node that it wants as the founder. */
    record Pledge(int format, String node, String founder) {}

    /** Says that the snapshot with this id holds every write to these epochs of its partitions. */
    public record CleanStop(int format, String snapshot, Map<Integer, Integer> epochs) {
        public CleanStop(String snapshot, Map<Integer, Integer> epochs) {
            this(Json.FORMAT, snapshot, epochs);
        }
    }

    private final Path path;

    public ClusterFolder(Path dir) {
        this.path = dir.resolve("cluster");
    }

    public boolean hasIdentity() {
        return Files.exists(path.resolve("identity"));
    }

    public @Nullable CleanStop cleanStop() throws IOException {
        return read("clean", CleanStop.class, CleanStop::format);
    }

    public void markClean(CleanStop mark) throws IOException {
        store("clean", Json.write(mark));
    }

    @Override
    public String toString() {
        return path.toString();
    }

    void eraseCleanStop() throws IOException {
        if (Files.deleteIfExists(path.resolve("clean"))) {
            sync(path);
        }
    }

    @Nullable
    Identity identity() throws IOException {
        return read("identity", Identity.class, Identity::format);
    }

    void store(Identity identity) throws IOException {
        store("identity", Json.write(identity));
        Files.deleteIfExists(path.resolve("pledge"));
    }

    @Nullable
    Pledge pledge() throws IOException {
        return read("pledge", Pledge.class, Pledge::format);
    }

    void store(Pledge pledge) throws IOException {
        store("pledge", Json.write(pledge));
    }

    /** The ledger as of its last map, which is all that a node with no vote has to start from. */
    Ledger ledger() throws IOException {
        Path file = path.resolve("ledger");
        try {
            return Files.notExists(file) ? Ledger.EMPTY : Json.unpack(Files.readAllBytes(file), Ledger.class);
        } catch (IOException e) {
            throw new IOException("cannot read " + file + ": " + SnapshotFile.reasonOf(e), e);
        }
    }

    void store(Ledger ledger) throws IOException {
        store("ledger", Json.pack(ledger));
    }

    /** Each generation has a log of its own. */
    Path raft(int generation) {
        return path.resolve(generation == 0 ? "raft" : "raft-" + generation);
    }

    void eraseLogsExcept(Path kept) throws IOException {
        try (Stream<Path> files = Files.list(path)) {
            for (Path file : files.toList()) {
                if (file.getFileName().toString().matches("raft(-\\d+)?") && !file.equals(kept)) {
                    org.apache.ratis.util.FileUtils.deleteFully(file);
                }
            }
        }
    }

    /** Erases all that belongs to a membership, except the identity. */
    void eraseMembership() throws IOException {
        eraseLogsExcept(path);
        Files.deleteIfExists(path.resolve("ledger"));
        eraseCleanStop();
    }

    /** Erases the identity too, so that a node which the cluster has turned away can try afresh. */
    void forget() throws IOException {
        eraseMembership();
        Files.deleteIfExists(path.resolve("identity"));
    }

    /** Replaces a file whole and durably. */
    static void write(Path file, byte[] content) throws IOException {
        Path temporary = file.resolveSibling("next.tmp");
        Files.write(temporary, content);
        sync(temporary);
        Files.move(temporary, file, StandardCopyOption.ATOMIC_MOVE);
        sync(requireNonNull(file.getParent()));
    }

    /** All files go through one temporary, so the threads that write them take turns. */
    private synchronized void store(String name, byte[] content) throws IOException {
        if (Files.notExists(path)) {
            Files.createDirectories(path);
            sync(requireNonNull(path.getParent()));
        }
        write(path.resolve(name), content);
    }

    private <T> @Nullable T read(String name, Class<T> type, ToIntFunction<T> format) throws IOException {
        Path file = path.resolve(name);
        try {
            T value = Files.notExists(file) ? null : Json.read(Files.readAllBytes(file), type);
            Json.requireFormat(value == null ? Json.FORMAT : format.applyAsInt(value));
            return value;
        } catch (IOException e) {
            throw new IOException("cannot read " + file + ": " + SnapshotFile.reasonOf(e), e);
        }
    }

    private static void sync(Path path) throws IOException {
        try (FileChannel channel = FileChannel.open(path)) {
            channel.force(true);
        }
    }
}
