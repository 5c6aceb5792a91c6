package io.streu.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.AsyncAppender;
import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.Appender;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.encoder.LayoutWrappingEncoder;
import io.streu.options.MonitoringOptions;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Sets Logback up in code. A configuration file in the jar would override that of a program that embeds us. */
final class Logging {
    private static final int MAX_QUEUED_LINES = 4096;
    private static final int FLUSH_MILLIS = 1000;

    private Logging() {}

    /**
     * A thread of its own writes the lines, and drops them if the output is too slow, so that no request waits for it.
     */
    static void forServer(String format, @Nullable Path file) {
        LogLine layout = new LogLine(format);
        String failure = file == null ? null : LogFile.append(file, "");
        start(file == null || failure != null ? console(layout, "System.out") : new LogFile(file, layout));
        System.setProperty(MonitoringOptions.OWNS_THE_LOG, "true");
        if (failure != null) {
            LoggerFactory.getLogger(Logging.class)
                    .warn("Logging here, because logfile {} cannot be written: {}.", file, failure);
        }
    }

    /** For commands whose standard output is their result. */
    static void toStandardError() {
        start(console(new LogLine("plain"), "System.err"));
    }

    private static Appender<ILoggingEvent> console(LogLine layout, String target) {
        LayoutWrappingEncoder<ILoggingEvent> encoder = new LayoutWrappingEncoder<>();
        encoder.setLayout(layout);
        encoder.setCharset(UTF_8);
        ConsoleAppender<ILoggingEvent> console = new ConsoleAppender<>();
        console.setEncoder(encoder);
        console.setTarget(target);
        return console;
    }

    private static void start(Appender<ILoggingEvent> output) {
        LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
        context.reset();
        output.setContext(context);
        output.start();
        AsyncAppender queue = new AsyncAppender();
        queue.setContext(context);
        queue.setQueueSize(MAX_QUEUED_LINES);
        queue.setNeverBlock(true);
        queue.setMaxFlushTime(FLUSH_MILLIS);
        queue.addAppender(output);
        queue.addFilter(new LogRateLimiter());
        queue.start();
        Logger root = context.getLogger(Logger.ROOT_LOGGER_NAME);
        root.addAppender(queue);
        root.setLevel(Level.WARN);
        context.getLogger("org.apache.ratis").setLevel(Level.OFF); // it warns of every call to a node that is down
        context.getLogger("io.netty.util.internal.MacAddressUtil").setLevel(Level.OFF); // only channels' ids use it
        context.getLogger("io.streu").setLevel(Level.INFO);
    }

    /** Writes what is queued. Nothing is logged afterwards. */
    static synchronized void finish() {
        ((LoggerContext) LoggerFactory.getILoggerFactory()).stop();
    }
}
