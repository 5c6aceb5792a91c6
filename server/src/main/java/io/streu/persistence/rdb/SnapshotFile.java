package io.streu.persistence.rdb;

import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A server's snapshot on disk, which is always either the old one or the new one, whole.
 *
 * <p>Beside {@code dump.rdb} are {@code dump.rdb.lock} while a server runs, and {@code dump.rdb.tmp} during a save.
 */
public final class SnapshotFile implements AutoCloseable {
    /** Closing any channel to a file drops the whole process's locks on it, so this JVM must not even try twice. */
    private static final Set<Path> CLAIMED = ConcurrentHashMap.newKeySet();

    private static final int MAX_ORIGINALS = 1000;

    private final Path path;
    private @Nullable FileChannel lock;

    private SnapshotFile(Path path) {
        this.path = path;
    }

    /**
     * Takes the file for this server, whether or not it exists. In a read-only folder, the lock waits for the first
     * save.
     */
    public static SnapshotFile claim(Path folder, String name) throws IOException {
        Path given = folder.toRealPath().resolve(name);
        SnapshotFile file = new SnapshotFile(Files.exists(given) ? given.toRealPath() : given);
        if (!CLAIMED.add(file.path)) {
            throw file.inUse();
        }
        try {
            file.lock();
            Files.deleteIfExists(file.sibling(".tmp"));
        } catch (FileSystemException e) {
            // Each save tries again, and reports it.
        } catch (IOException e) {
            file.close();
            throw e;
        }
        return file;
    }

    /** Describes a failure without the file's path, which the JDK gives in place of some reasons. */
    public static String reasonOf(Exception failure) {
        if (failure instanceof FileSystemException refused) {
            return refused.getReason() != null
                    ? refused.getReason()
                    : refused instanceof NoSuchFileException
                            ? "No such file or directory"
                            : refused instanceof AccessDeniedException
                                    ? "Permission denied"
                                    : refused.getClass().getSimpleName().replace("Exception", "") + " at "
                                            + refused.getFile();
        }
        return Objects.requireNonNullElse(failure.getMessage(), failure.toString());
    }

    /** Opens the snapshot, or returns null if there is none yet. */
    public @Nullable SeekableByteChannel open() throws IOException {
        return Files.notExists(path) ? null : FileChannel.open(path);
    }

    /** Keeps a copy under another name, which no save replaces, and returns that name. */
    public Path keepOriginal() throws IOException {
        for (int number = 1; number <= MAX_ORIGINALS; number++) {
            Path copy = sibling(".original" + (number == 1 ? "" : "." + number));
            if (Files.notExists(copy)) {
                replace(copy, channel -> Files.copy(path, Channels.newOutputStream(channel)));
            }
            if (Files.mismatch(path, copy) < 0) {
                return copy;
            }
        }
        throw new IOException("there are " + MAX_ORIGINALS + " earlier originals beside it");
    }

    /** Renames the snapshot, replacing any that was set aside before, and returns the new name. */
    public Path setAside() throws IOException {
        return Files.move(path, sibling(".stale"), StandardCopyOption.ATOMIC_MOVE);
    }

    @Override
    public synchronized void close() {
        try (FileChannel held = lock) {
            if (held != null) {
                Files.deleteIfExists(sibling(".lock"));
            }
        } catch (IOException e) {
            // A lock file that nobody holds is in nobody's way.
        } finally {
            CLAIMED.remove(path);
        }
    }

    @Override
    public String toString() {
        return path.toString();
    }

    void replace(Content content) throws IOException {
        replace(path, content);
    }

    private void replace(Path target, Content content) throws IOException {
        lock();
        Path temporary = sibling(".tmp");
        Files.deleteIfExists(temporary);
        try {
            try (FileChannel channel =
                    FileChannel.open(temporary, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
                if (Files.exists(path)) {
                    Files.setPosixFilePermissions(temporary, Files.getPosixFilePermissions(path));
                }
                content.writeTo(channel);
                channel.force(true);
            }
            Files.move(temporary, target, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(temporary);
        }
        try (FileChannel folder = FileChannel.open(path.getParent())) {
            folder.force(true);
        }
    }

    /**
     * The lock file's identity must be the same before and after locking. Otherwise a server that was stopping has just
     * removed the file that we locked.
     */
    private synchronized void lock() throws IOException {
        Path file = sibling(".lock");
        if (lock != null && Files.exists(file)) {
            return;
        }
        if (lock != null) {
            lock.close();
            lock = null;
        }
        FileChannel channel = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        try {
            Object key = fileKey(file);
            if (channel.tryLock() == null || !key.equals(fileKey(file))) {
                throw inUse();
            }
            lock = channel;
        } catch (IOException e) {
            channel.close();
            throw e;
        }
    }

    private IOException inUse() {
        return new IOException("another server is using " + path + "; give this one its own dir or dbfilename");
    }

    private Path sibling(String suffix) {
        return path.resolveSibling(path.getFileName() + suffix);
    }

    private static Object fileKey(Path file) throws IOException {
        return Objects.requireNonNullElse(
                Files.readAttributes(file, BasicFileAttributes.class).fileKey(), file);
    }

    interface Content {
        void writeTo(WritableByteChannel channel) throws IOException;
    }
}
