package io.streu.command.stats;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.Flag;
import io.streu.command.Redaction;
import io.streu.session.ClientConnection;
import io.streu.session.PubSub;
import io.streu.session.Session;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;

/** The clients that see every request. Their lines go through their mailboxes, so a slow one is cut off like a subscriber. Thread-safe. */
public final class Monitors {
    private static final int MAX_WORDS = 1024;
    private static final int MAX_WORD_BYTES = 4096;

    private final Set<Session> sessions = new CopyOnWriteArraySet<>();

    public static void declare(CommandGroup group) {
        group.add("monitor", 1, Flag.ADMIN, Flag.NOSCRIPT, Flag.LOADING, Flag.STALE)
                .does("Shows every request from now on, which slows the server down.", call -> {
                    if (call.session().isInExec) {
                        throw CommandException.because("MONITOR isn't allowed for DENY BLOCKING client");
                    }
                    call.session().mailbox().isMonitor = true;
                    call.server.monitors.sessions.add(call.session());
                    call.server.decideWhatToWatch();
                    call.reply.ok();
                });
    }

    public boolean isEmpty() {
        return sessions.isEmpty();
    }

    /** Answers whether it was one. */
    public boolean remove(Session session) {
        boolean was = sessions.remove(session);
        if (was) {
            session.mailbox().isMonitor = false;
        }
        return was;
    }

    public void show(Call call, Command command) {
        if (sessions.isEmpty()) {
            return;
        }
        Instant now = Instant.now();
        ClientConnection.Status peer = call.session().connection.status();
        String address = peer.isUnixSocket() ? "unix:" + peer.address().replaceFirst(":0$", "") : peer.address();
        StringBuilder line = new StringBuilder(String.format(
                Locale.ROOT,
                "%d.%06d [%d %s]",
                now.getEpochSecond(),
                now.getNano() / 1000,
                call.session().keyspace.number(),
                address));
        (command.name.equals("exec") ? List.of("EXEC") : Redaction.words(call, MAX_WORDS, MAX_WORD_BYTES))
                .forEach(word -> quote(word, line.append(' ')));
        PubSub.Message message = new PubSub.Message(null, line.toString(), null);
        sessions.forEach(session -> session.mailbox().post(message));
    }

    private static void quote(String word, StringBuilder line) {
        line.append('"');
        word.chars().forEach(each -> {
            int named = "\\\"\n\r\t\007\b".indexOf(each);
            line.append(
                    named >= 0
                            ? "\\" + "\\\"nrtab".charAt(named)
                            : each >= ' ' && each <= '~'
                                    ? Character.toString(each)
                                    : "\\x" + HexFormat.of().toHexDigits((byte) each));
        });
        line.append('"');
    }
}
