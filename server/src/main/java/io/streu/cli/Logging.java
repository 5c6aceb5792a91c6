package io.streu.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.AsyncAppender;
import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.encoder.LayoutWrappingEncoder;
import org.slf4j.LoggerFactory;

/** Sets Logback up in code. A configuration file in the jar would override that of a program that embeds us. */
final class Logging {
    private static final int MAX_QUEUED_LINES = 4096;
    private static final int FLUSH_MILLIS = 1000;

    private Logging() {}

    /** A thread of its own writes the lines, and drops them if the output is too slow, so that no request waits for it. */
    static void toConsole(boolean asJson) {
        toConsole(asJson, "System.out");
    }

    /** For commands whose standard output is their result. */
    static void toStandardError() {
        toConsole(false, "System.err");
    }

    private static void toConsole(boolean asJson, String target) {
        LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
        context.reset();
        LayoutWrappingEncoder<ILoggingEvent> encoder = new LayoutWrappingEncoder<>();
        encoder.setLayout(new LogLine(asJson));
        encoder.setCharset(UTF_8);
        ConsoleAppender<ILoggingEvent> console = new ConsoleAppender<>();
        console.setContext(context);
        console.setEncoder(encoder);
        console.setTarget(target);
        console.start();
        AsyncAppender queue = new AsyncAppender();
        queue.setContext(context);
        queue.setQueueSize(MAX_QUEUED_LINES);
        queue.setNeverBlock(true);
        queue.setMaxFlushTime(FLUSH_MILLIS);
        queue.addAppender(console);
        queue.addFilter(new FloodGate());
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
