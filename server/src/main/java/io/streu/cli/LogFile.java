package io.streu.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import io.streu.persistence.rdb.SnapshotFile;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Opens the file for each line, so that a log rotator may rename it and need not tell us. */
final class LogFile extends AppenderBase<ILoggingEvent> {
    private final Path file;
    private final LogLine layout;

    LogFile(Path file, LogLine layout) {
        this.file = file;
        this.layout = layout;
    }

    /**
     * Returns why it failed, or null. A channel would not do, since the last lines are written on an interrupted
     * thread.
     */
    static @Nullable String append(Path file, String text) {
        try (OutputStream output = new FileOutputStream(file.toFile(), true)) {
            output.write(text.getBytes(UTF_8));
            return null;
        } catch (IOException e) {
            return SnapshotFile.reasonOf(e);
        }
    }

    @Override
    protected void append(ILoggingEvent event) {
        String line = layout.doLayout(event);
        if (append(file, line) != null) {
            System.out.print(line);
        }
    }
}
