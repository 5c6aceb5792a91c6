package io.streu.commands.connection;

import static io.streu.command.Flag.ALLOW_BUSY;
import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.LOADING;
import static io.streu.command.Flag.NOSCRIPT;
import static io.streu.command.Flag.SKIP_SLOWLOG;
import static io.streu.command.Flag.STALE;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.Flag;
import io.streu.command.RetryException;
import io.streu.session.Footprint;
import io.streu.session.Session;
import io.streu.session.Transaction;
import io.streu.session.Watches;

/** MULTI and its relatives. A transaction holds the locks of all its keys from its first command to its last. */
public final class TransactionCommands {
    private static final Flag[] FLAGS = {NOSCRIPT, LOADING, STALE, FAST, ALLOW_BUSY};

    private TransactionCommands() {}

    public static void declare(CommandGroup group) {
        Flag[] immediate = Flag.with(FLAGS, Flag.NEVER_QUEUED);
        group.add("multi", 1, immediate).does("Begins to queue commands.", TransactionCommands::multi);
        group.add("exec", 1, NOSCRIPT, LOADING, STALE, SKIP_SLOWLOG, Flag.NEVER_QUEUED, Flag.ENDS_TRANSACTION)
                .does("Runs the queued commands as one, unless a watched key has changed.", TransactionCommands::exec);
        group.add("discard", 1, immediate).does("Forgets the queued commands.", TransactionCommands::discard);
        group.add("watch", -2, immediate)
                .takes("key ...")
                .keys(1, -1, 1, "RO")
                .does("Makes the next EXEC fail if any of these keys changes first.", TransactionCommands::watch);
        group.add("unwatch", 1, FLAGS).does("Forgets the watched keys.", TransactionCommands::unwatch);
    }

    private static void multi(Call call) {
        if (call.session().transaction != null) {
            throw CommandException.because("MULTI calls can not be nested");
        }
        call.session().transaction = new Transaction();
        call.reply.ok();
    }

    private static void exec(Call call) {
        Session session = call.session();
        Transaction transaction = session.transaction;
        if (transaction == null) {
            throw CommandException.because("EXEC without MULTI");
        }
        boolean postponed = false;
        try {
            if (transaction.isAborted()) {
                throw new CommandException("EXECABORT Transaction discarded because of previous errors.");
            }
            Watches.Watcher watcher = session.watcher;
            call.dispatcher.prepare(transaction, watcher == null ? 0 : watcher.locks());
            if (watcher != null && watcher.hasSeenChange(call.nowMillis())) {
                watcher.shards().forEach(call.dispatcher::reveal);
                call.reply.nilArray();
            } else {
                call.reply.array(transaction.requests());
                replay(call, transaction);
            }
        } catch (RetryException e) {
            postponed = true;
            throw e;
        } finally {
            if (!postponed) {
                call.server.endTransaction(session);
            }
        }
    }

    private static void replay(Call call, Transaction transaction) {
        if (transaction.footprint.has(Footprint.PUBLISHES)) {
            synchronized (call.server.pubSub) { // so that no other message comes between its own
                call.dispatcher.replay(transaction);
            }
        } else {
            call.dispatcher.replay(transaction);
        }
    }

    private static void discard(Call call) {
        if (call.session().transaction == null) {
            throw CommandException.because("DISCARD without MULTI");
        }
        call.server.endTransaction(call.session());
        call.reply.ok();
    }

    private static void watch(Call call) {
        if (call.session().transaction != null) {
            throw CommandException.because("WATCH inside MULTI is not allowed");
        }
        for (int i = 1; i < call.count(); i++) {
            call.stopIfCutOff();
            call.server.watches.add(call.session(), call.find(i));
        }
        call.reply.ok();
    }

    private static void unwatch(Call call) {
        call.server.watches.forget(call.session());
        call.reply.ok();
    }
}
