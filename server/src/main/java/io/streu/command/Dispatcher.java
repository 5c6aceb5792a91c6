package io.streu.command;

import static java.util.Objects.requireNonNull;

import io.streu.command.Batch.Request;
import io.streu.command.stats.CommandStatistics;
import io.streu.command.stats.Statistics;
import io.streu.command.stats.Statistics.Count;
import io.streu.commands.connection.TransactionCommands;
import io.streu.memory.OutOfRoomException;
import io.streu.protocol.ProtocolException;
import io.streu.protocol.RequestParser;
import io.streu.session.Reply;
import io.streu.session.Session;
import io.streu.session.Transaction;
import io.streu.store.Definition;
import io.streu.store.Keyspace;
import io.streu.store.Prefetcher;
import io.streu.store.eviction.Reclaimer;
import org.jspecify.annotations.Nullable;

/** Decides whether a request may run, makes room for it, and runs it under its locks. An event loop has one. */
public final class Dispatcher implements AutoCloseable {
    private static final String OUT_OF_MEMORY = "OOM command not allowed when used memory > 'maxmemory'.";

    private static final String CANNOT_SAVE =
            "MISCONF Redis is configured to save RDB snapshots, but it's currently unable to persist to disk."
                    + " Writes are refused until a save succeeds, because stop-writes-on-bgsave-error is set. The log has the cause.";

    private final Server server;
    private final Reply reply;
    private final Statistics.Lane counts;
    private final Reclaimer reclaimer;
    private final CallTimer timer;
    private final Call call;

    /** Null outside a cluster. */
    private final @Nullable Routing routing;

    private final HttpGuard httpGuard = new HttpGuard();
    private final Prefetcher prefetcher;
    private final Batch queued;

    Dispatcher(Server server, Reply reply, Statistics.Lane counts) {
        this.server = server;
        this.reply = reply;
        this.counts = counts;
        this.timer = new CallTimer(server);
        this.reclaimer = new Reclaimer(server.store);
        this.prefetcher = new Prefetcher(server.store);
        this.queued = new Batch(server, prefetcher);
        this.call = new Call(server, reply, counts, this);
        this.routing = server.isInCluster ? new Routing(server, call) : null;
    }

    void serve(Session session) {
        call.serve(session);
        if (routing != null) {
            routing.beginTurn();
        }
    }

    void endTurn() {
        if (routing != null) {
            routing.endTurn();
        }
    }

    public void requireLease() {
        requireNonNull(routing).check(Routing.NO_KEYS);
    }

    /** For a command that writes to another keyspace than the selected one. */
    void admitWrite(Keyspace keyspace, int slot) {
        if (routing != null) {
            routing.admitWrite(keyspace, slot);
        }
    }

    /** See {@link Routing#reveal}. */
    public void reveal(int shard) {
        if (routing != null && server.agent != null) {
            routing.reveal(shard);
        }
    }

    /** Throws a {@link RetryException} if the request must come again. */
    void dispatch(Batch batch, Request request) {
        Session session = call.session();
        Command command = request.command;
        call.bind(batch.arguments, request);
        if ((request.inline || command == null) && httpGuard.drops(call, request)) {
            return;
        }
        session.lastCommand = command;
        try {
            command = admit(session, request);
        } catch (CommandException | OutOfRoomException e) {
            reject(session, command, messageOf(e));
            return;
        }
        Transaction transaction = session.transaction;
        if (transaction != null && !command.has(Flag.NEVER_QUEUED)) {
            transaction.add(call, command, request);
            reply.simple("QUEUED");
        } else {
            runLocked(command, request);
        }
    }

    /** Makes room for a transaction's writes, and takes all the locks that it will need. */
    public void prepare(Transaction transaction, long watchedLocks) {
        if (routing != null && transaction.usesData()) {
            routing.check(transaction.slot());
        }
        if (transaction.needsRoom()) {
            try {
                reclaimer.reclaim(call.session().keyspace, transaction.bytesToWrite());
            } catch (OutOfRoomException e) {
                throw new CommandException(abort(OUT_OF_MEMORY));
            }
        }
        call.access.lock(transaction.locks() | watchedLocks);
        if (server.store.keyspaces().hasEverHadDirect()) {
            call.access.unlock();
            call.access.lock(server.store.allLocks());
        }
        if (transaction.writes()) {
            call.awaitWritable();
        }
        if (routing != null && transaction.usesData()) {
            routing.enter(transaction.slot(), transaction.writes(), transaction.selects());
            if (transaction.writes() && !transaction.selects()) {
                routing.admitWrite(call.session().keyspace, transaction.slot());
            }
            if (transaction.usesAllKeys()) {
                routing.enter(Routing.NO_KEYS, false, true);
            }
        }
    }

    /** Runs the requests of a prepared transaction, with time standing still. */
    public void replay(Transaction transaction) {
        Session session = call.session();
        boolean admitted = true;
        session.isInExec = true;
        try {
            for (int at = 0; at < transaction.bytes(); at = queued.get(queued.size() - 1).end) {
                queued.parse(new RequestParser(), transaction.buffer(), at, transaction.bytes());
                queued.prepare(session);
                prefetcher.run();
                for (int i = 0; i < queued.size(); i++) {
                    admitted &= !requireNonNull(queued.get(i).command).name.equals("select");
                    replayOne(queued.get(i), admitted);
                }
            }
        } catch (ProtocolException e) {
            throw new IllegalStateException("a transaction holds only what was parsed", e);
        } finally {
            session.isInExec = false;
        }
    }

    void refuse(String error) {
        counts.add(Count.ERRORS, 1);
        reply.error(error);
    }

    @Override
    public void close() {
        queued.close();
        call.close();
    }

    private Command admit(Session session, Request request) {
        Command command = request.command;
        if (command == null) {
            throw CommandException.unknownCommand(call);
        }
        if (!command.accepts(request.count)) {
            throw call.wrongArity();
        }
        if (server.passwords.locksOut(session) && !command.has(Flag.NO_AUTH)) {
            throw new CommandException("NOAUTH Authentication required.");
        }
        if (server.loading != null && !command.has(Flag.LOADING)) {
            throw new CommandException("LOADING Redis is loading the dataset in memory");
        }
        if (command.writes && server.saver.refusesWrites()) {
            throw new CommandException(CANNOT_SAVE);
        }
        if (routing != null && session.transaction != null && (command.usesData || request.slot != Routing.NO_KEYS)) {
            routing.check(request.slot);
        }
        if (session.transaction != null) {
            admitInTransaction(session, session.transaction, command, request);
        } else if (command.needsRoom) {
            makeRoom(request);
        }
        if (session.protocol == 2 && session.isSubscribed() && !command.has(Flag.WHILE_SUBSCRIBED)) {
            throw CommandException.because("Can't execute '" + command.name
                    + "': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / PING / QUIT / RESET are allowed in this context");
        }
        return command;
    }

    /** In a cluster, a write that is not ours must get its redirect, and evict nothing. */
    private void makeRoom(Request request) {
        Keyspace keyspace = call.keyspace();
        if (!reclaimer.hasCapacity(keyspace, request.bytes)) {
            if (routing != null) {
                routing.check(request.slot);
            }
            reclaimer.reclaim(keyspace, request.bytes);
        }
    }

    private void admitInTransaction(Session session, Transaction transaction, Command command, Request request) {
        if (command.has(Flag.NO_MULTI)) {
            throw CommandException.because("Command not allowed inside a transaction");
        }
        if (!command.has(Flag.NEVER_QUEUED)) {
            if (!transaction.hasRoomFor(request, server.limits.maxTransactionBytes())) {
                throw CommandException.because("the transaction is larger than client-query-buffer-limit");
            }
            if (!transaction.selects() && !command.name.equals("select")) {
                server.store.budgets().requireRoom(session.keyspace, command.needsRoom ? request.bytes : 0);
            }
        }
    }

    /** A request that is refused before it runs dooms the transaction that it was meant for. */
    private void reject(Session session, @Nullable Command command, String error) {
        timer.count(command, CommandStatistics.Figure.REJECTED);
        if (command != null && command.name.equals("exec")) {
            TransactionCommands.end(server, session);
            refuse(abort(error));
        } else {
            if (session.transaction != null) {
                session.transaction.abort();
            }
            refuse(error);
        }
    }

    private void runLocked(Command command, Request request) {
        long replyStart = reply.writtenBytes();
        long start = timer.start(command, request);
        call.access.lock(request.locks);
        try {
            if (call.session().keyspace.isDirect()) {
                relockByValue(command);
            }
            if (command.writes) {
                call.awaitWritable();
            }
            run(command, request.slot);
        } catch (CommandException | OutOfRoomException e) {
            replaceReply(command, replyStart, messageOf(e));
        } finally {
            call.access.unlock();
        }
        counts.add(Count.COMMANDS, 1);
        timer.stop(call, command, request, start);
    }

    /** In a transaction, the partition cannot have moved since it was let in. */
    private void run(Command command, int slot) {
        if (routing == null || !(command.usesData || slot != Routing.NO_KEYS)) {
            command.handler.accept(call);
            return;
        }
        boolean awaitsReplicas = routing.enter(slot, command.writes && !call.session().isInExec, command.locksAll);
        try {
            if (command.writes) {
                routing.admitWrite(call.session().keyspace, slot);
            }
            command.handler.accept(call);
        } finally {
            if (awaitsReplicas) {
                routing.leave(slot);
            }
        }
    }

    /** Room was made for the writes before any SELECT. A later one must fit as it is, or by eviction afterwards. */
    private void replayOne(Request request, boolean admitted) {
        Command command = requireNonNull(request.command);
        long replyStart = reply.writtenBytes();
        long start = timer.start(command, request);
        call.bind(queued.arguments, request);
        try {
            if (call.session().keyspace.isDirect()) {
                call.directLocks(command.keys);
            }
            if (command.needsRoom && !admitted) {
                call.requireRoom(call.keyspace(), request.bytes);
            }
            run(command, request.slot);
        } catch (CommandException | OutOfRoomException e) {
            replaceReply(command, replyStart, messageOf(e));
        }
        counts.add(Count.COMMANDS, 1);
        timer.stop(call, command, request, start);
    }

    /** The batch chose locks by the keys' hashes, which a direct keyspace does not go by. */
    private void relockByValue(Command command) {
        long locks = call.directLocks(command.keys);
        if (locks != 0 && !command.locksAll) {
            Definition checked = call.keyspace().definition();
            call.access.unlock();
            call.access.lock(locks);
            if (!call.keyspace().definition().equals(checked)) { // it was altered in between
                call.access.unlock();
                call.access.lock(server.store.allLocks());
                call.directLocks(command.keys);
            }
        }
    }

    /** A command may fail after it has begun to answer. If that part has left already, nothing can follow it. */
    private void replaceReply(Command command, long replyStart, String error) {
        timer.count(command, CommandStatistics.Figure.FAILED);
        if (reply.rewind(replyStart)) {
            refuse(error);
        } else {
            call.session().state = Session.State.CLOSING;
        }
    }

    private static String messageOf(RuntimeException failure) {
        return failure instanceof CommandException ? String.valueOf(failure.getMessage()) : OUT_OF_MEMORY;
    }

    private static String abort(String error) {
        return "EXECABORT Transaction discarded because of: " + error.replaceFirst("^ERR ", "");
    }
}
