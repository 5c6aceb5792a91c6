package io.streu.node;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import io.streu.options.Configuration;
import io.streu.options.MonitoringOptions;
import io.streu.options.Option;
import java.util.List;
import org.slf4j.LoggerFactory;

/** Applies {@code loglevel} to our loggers. Until it is changed, an embedding program's own set-up stands. */
final class LogLevel {
    private static final org.slf4j.Logger OURS = LoggerFactory.getLogger("io.streu");

    private String current;

    LogLevel(String initial) {
        current = initial;
    }

    /** A program that embeds the server decides where its log goes, and in what form. */
    static void warnOfUnusedOptions(Configuration configuration) {
        for (Option<String> option : List.of(MonitoringOptions.LOGFILE, MonitoringOptions.LOG_FORMAT)) {
            if (!Boolean.getBoolean(MonitoringOptions.OWNS_THE_LOG)
                    && !configuration.get(option).equals(option.defaultText())) {
                OURS.warn("{} has no effect on an embedded server. Set up your own logging instead.", option.name());
            }
        }
    }

    void set(String name) {
        if (name.equals(current)) {
            return;
        }
        current = name;
        if (OURS.getClass().getName().startsWith("ch.qos.logback.")) {
            Logback.set(name);
        } else {
            OURS.warn("The loglevel option needs Logback. Set the level of io.streu in your own logging instead.");
        }
    }

    /** A class of its own, so that it is loaded only when Logback is there. */
    private static final class Logback {
        static void set(String name) {
            ((Logger) OURS)
                    .setLevel(
                            switch (name) {
                                case "debug" -> Level.TRACE;
                                case "verbose" -> Level.DEBUG;
                                case "notice" -> Level.INFO;
                                case "nothing" -> Level.OFF;
                                default -> Level.WARN;
                            });
        }
    }
}
