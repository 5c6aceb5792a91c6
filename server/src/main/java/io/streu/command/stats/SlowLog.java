package io.streu.command.stats;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.Flag;
import io.streu.command.Redaction;
import io.streu.session.Session;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** The last requests that took long. Thread-safe. */
public final class SlowLog {
    private static final int MAX_WORDS = 32;
    private static final int MAX_WORD_BYTES = 128;
    private static final int USUAL_COUNT = 10;

    private final Deque<List<Object>> entries = new ArrayDeque<>();
    private volatile long thresholdMicros = -1;
    private int maxEntries;
    private long nextId;

    public static void declare(CommandGroup group) {
        Flag[] flags = {Flag.ADMIN, Flag.LOADING, Flag.STALE};
        Command slowlog = group.addContainer("slowlog", -2, "Shows the requests that took long.");
        slowlog.subcommand("get", -2, flags)
                .takes("[count]")
                .tips("request_policy:all_nodes", Command.VARIES)
                .does("Returns the last ones, newest first.", SlowLog::get);
        slowlog.subcommand("len", 2, flags)
                .tips("request_policy:all_nodes", Command.SUMMED, Command.VARIES)
                .does(
                        "Returns their number.",
                        call -> call.reply.integer(
                                call.server.slowLog.newest(Long.MAX_VALUE).size()));
        slowlog.subcommand("reset", 2, flags)
                .tips("request_policy:all_nodes", Command.ALL_SUCCEED)
                .does("Forgets them.", call -> {
                    call.server.slowLog.trim(0);
                    call.reply.ok();
                });
    }

    /** A negative threshold turns it off. */
    public synchronized void configure(long micros, int length) {
        thresholdMicros = micros;
        maxEntries = length;
        trim(length);
    }

    /** Below a millisecond, small and fast commands could qualify too. */
    public boolean wantsEveryCall() {
        return thresholdMicros >= 0 && thresholdMicros < 1000;
    }

    public void offer(Call call, long nanos) {
        if (thresholdMicros >= 0 && nanos / 1000 >= thresholdMicros) {
            add(nanos / 1000, Redaction.words(call, MAX_WORDS, MAX_WORD_BYTES), call.session());
        }
    }

    private synchronized void add(long micros, List<String> words, Session session) {
        entries.addFirst(List.of(
                nextId++,
                Instant.now().getEpochSecond(),
                micros,
                words,
                session.connection.status().address(),
                session.name));
        trim(maxEntries);
    }

    private synchronized void trim(int length) {
        while (entries.size() > length) {
            entries.removeLast();
        }
    }

    private synchronized List<List<Object>> newest(long count) {
        return entries.stream().limit(count).toList();
    }

    private static void get(Call call) {
        if (call.count() > 3) {
            throw CommandException.because(
                    "unknown subcommand or wrong number of arguments for '" + call.quote(1) + "'. Try SLOWLOG HELP.");
        }
        long count = call.count() == 2 ? USUAL_COUNT : call.arg(2).toLong(-2);
        if (count < -1) {
            throw CommandException.because("count should be greater than or equal to -1");
        }
        call.reply.value(call.server.slowLog.newest(count == -1 ? Long.MAX_VALUE : count));
    }
}
