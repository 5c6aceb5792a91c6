package io.streu.options;

import java.util.ArrayList;
import java.util.List;

/** The options for watching the server. */
public final class MonitoringOptions {
    static final List<Option<?>> ALL = new ArrayList<>();

    /**
     * The system property that is true if the log follows these options, and not the set-up of a program that embeds
     * the server.
     */
    public static final String OWNS_THE_LOG = "streu.ownsTheLog";

    /** Stands for the client port plus 1000. */
    public static final int USUAL_HTTP_PORT = -1;

    public static final Option<Integer> HTTP_PORT = Option.declare(
            ALL,
            "http-port",
            Format.integer(USUAL_HTTP_PORT, 65535),
            "-1",
            "The port of the dashboard, the metrics and the probes. 0 is none. By default the client port plus 1000, if that is free.",
            Option.Trait.COMPUTED_DEFAULT);

    public static final Option<String> LOGLEVEL = Option.declare(
            ALL,
            "loglevel",
            Format.oneOf(List.of("debug", "verbose", "notice", "warning", "nothing")),
            "notice",
            "How much to log: debug, verbose, notice, warning or nothing.",
            Option.Trait.LIVE);

    public static final Option<String> LOG_FORMAT = Option.declare(
            ALL,
            "log-format",
            Format.oneOf(List.of("plain", "legacy", "json", "logfmt")),
            "plain",
            "plain lines, json or logfmt. legacy is Valkey's name for plain.");
    public static final Option<String> LOGFILE = Option.declare(
            ALL,
            "logfile",
            Format.text("PATH"),
            "",
            "The file for the log, in place of standard output. A relative path starts from dir.");
    public static final Option<String> PIDFILE = Option.declare(
            ALL,
            "pidfile",
            Format.text("PATH"),
            "",
            "A file that holds the process id while the server runs. A relative path starts from dir.");
    public static final Option<Integer> SLOWLOG_THRESHOLD = Option.declare(
            ALL,
            "slowlog-log-slower-than",
            Format.integer(-1, Integer.MAX_VALUE),
            "10000",
            "The microseconds from which a request goes in the slow log; -1 is never. Below 1000, every call is timed, which costs some speed.",
            Option.Trait.LIVE);

    public static final Option<Integer> SLOWLOG_LENGTH = Option.declare(
            ALL,
            "slowlog-max-len",
            Format.integer(0, 1_000_000),
            "128",
            "How many requests the slow log keeps.",
            Option.Trait.LIVE);

    private MonitoringOptions() {}
}
