package io.streu.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.unix.UnixChannel;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.netty.handler.ssl.SslHandler;
import io.streu.session.ClientConnection;
import io.streu.session.Session;
import io.streu.session.Session.State;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One client's connection: it decides when that client's requests run.
 *
 * <p>Input goes to the backlog, and runs in the worker's next round. It stays longer while the session is parked,
 * between the turns of a long pipeline, and while too many replies are unread. In that last case reading goes on,
 * because a client that sends everything before it reads anything would otherwise wait for us while we wait for it.
 */
@SuppressWarnings("FutureReturnValueIgnored") // a channel reports its failures to exceptionCaught
final class Connection extends ChannelInboundHandlerAdapter implements ClientConnection {
    private static final Logger LOG = LoggerFactory.getLogger(Connection.class);

    /** When this much input is waiting only for its turn, reading stops and the socket holds the rest. */
    private static final int READ_AHEAD_BYTES = 1 << 20;

    private static final int LOOK_AHEAD_BYTES = 256;
    private static final long STALL_CHECK_MILLIS = 5;

    private static final String DENIED = "-DENIED Redis is running in protected mode because protected mode is enabled"
            + " and no password is set, so only clients on this machine may connect. To accept others, set a password"
            + " with '--requirepass', or make sure that the network is trusted and use '--protected-mode no'.\r\n";

    private final Channel channel;
    private final Worker worker;
    private final Endpoints endpoints;
    private final @Nullable DirectSocket socket;
    private final InputBuffer backlog;
    private final OutputQueue output;
    private volatile @Nullable Session session;
    private boolean inputEnded;
    private boolean isReadable;
    private boolean awaitsTurn;
    private long queuedAfterRound;
    private volatile boolean closing;
    private boolean stalled;

    /** What has happened to the connection since its script began to serve others. It is null at other times. */
    private @Nullable List<Runnable> postponed;

    /** Whether the client has ever been authenticated, though it may have sent RESET since. */
    private boolean known;

    Connection(Channel channel, @Nullable DirectSocket socket, Worker worker, Endpoints endpoints) {
        this.channel = channel;
        this.worker = worker;
        this.endpoints = endpoints;
        this.backlog = new InputBuffer(worker.bufferPool);
        this.socket = socket;
        this.output = new OutputQueue(channel, socket, worker.replies);
    }

    @Override
    public void channelActive(ChannelHandlerContext context) {
        ClientLimits limits = worker.limits();
        if (limits.protectedMode() && !worker.server().users.requireLogin() && !endpoints.isLocal()) {
            turnAway(DENIED);
        } else if ((session = worker.sessions().open(this, limits.maxClients())) == null) {
            turnAway("-ERR max number of clients reached\r\n");
        }
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (postponed != null) {
            postponed.add(() -> channelRead(context, message));
            return;
        }
        ByteBuf bytes = (ByteBuf) message;
        try {
            worker.closeDropped();
            if (!closing) {
                receive(bytes);
            }
        } finally {
            bytes.release();
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (postponed != null) {
            postponed.add(() -> userEventTriggered(context, event));
        } else if (event instanceof ChannelInputShutdownEvent || event instanceof SslCloseCompletionEvent) {
            inputEnded = true;
            requestTurn();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        if (postponed != null) {
            postponed.add(() -> channelInactive(context));
            return;
        }
        closing = true;
        if (session != null) {
            worker.sessions().close(session);
            worker.whenUnstalled(() -> worker.server().close(session()));
        }
        output.discard();
        backlog.close();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        if (cause.getCause() instanceof SSLException failure) {
            // Its message may quote what the client sent, such as a password meant for a plain port.
            LOG.debug("Lost {}: {}", endpoints.remote(), failure.getClass().getSimpleName());
        } else if (cause instanceof IOException
                && !(cause.getCause() instanceof RuntimeException)) { // Netty wraps its own faults

            LOG.debug("Lost {}: {}", endpoints.remote(), cause.getMessage());
        } else {
            LOG.error("Closing {} after a failure", endpoints.remote(), cause);
        }
        closing = true;
        context.close();
    }

    @Override
    public void send(ByteBuffer bytes, int length) {
        if (admits(length, unreadLimits())) {
            output.add(bytes, length);
            worker.countReply(length);
        }
    }

    @Override
    public boolean admitsMessages(long bytes) {
        return admits(bytes, worker.limits().subscriber());
    }

    @Override
    public boolean isCutOff() {
        return closing;
    }

    @Override
    public boolean usesTls() {
        return channel.pipeline().get(SslHandler.class) != null;
    }

    @Override
    public void holdUntil(CompletionStage<?> stage) {
        OutputQueue.Gate gate = output.addGate();
        stage.whenComplete((result, failure) -> worker.execute(() -> {
            if (failure == null) {
                output.open(gate);
                requestTurn();
            } else {
                disconnect();
            }
        }));
    }

    @Override
    public void resume() {
        if (worker.loop().inEventLoop() && !awaitsTurn && session().isBlocked() && worker.offerWoken(this)) {
            awaitsTurn = true;
        } else {
            worker.execute(this::requestTurn);
        }
    }

    /** The interpreter is still reading the backlog, so nothing may change this connection until its turn ends. */
    @Override
    public void serveOthers() {
        if (postponed == null) {
            postponed = new ArrayList<>();
            awaitsTurn = true;
            channel.config().setAutoRead(false);
        }
        worker.serveOthers();
    }

    @Override
    public void sendRoundSoFar() {
        worker.replies.flush();
    }

    @Override
    public Future<?> schedule(long delayMillis, Runnable task) {
        return worker.loop().schedule(task, delayMillis, TimeUnit.MILLISECONDS);
    }

    /** The connection never closes at once, since the interpreter may be reading the backlog that closing frees. */
    @Override
    public void disconnect() {
        closing = true;
        worker.drop(this);
    }

    @Override
    public void countGrowth(int bytes) {
        worker.countTraffic(bytes);
    }

    @Override
    public Status status() {
        return new Status(
                endpoints.remote(),
                endpoints.local(),
                endpoints.isUnixSocket(),
                channel instanceof UnixChannel unix ? unix.fd().intValue() : -1,
                Math.max(0, backlog.length()),
                output.unreadBytes());
    }

    /**
     * Answers whether it will read the socket's input itself. It does so shortly before its turn, so that the input is
     * in the cache then. The end of the input is left to Netty, which then stops waiting for more.
     */
    boolean offerToRead() {
        if (inputEnded || closing) {
            return false;
        }
        isReadable = true;
        requestTurn();
        return true;
    }

    /** Reads the input that {@link #offerToRead} has taken on, and returns its length. */
    int read() {
        if (!isReadable || closing || socket == null) {
            return 0;
        }
        isReadable = false;
        try {
            int length = backlog.readFrom(socket);
            worker.countTraffic(length);
            return length;
        } catch (RuntimeException | OutOfMemoryError e) {
            channel.pipeline().fireExceptionCaught(e);
            return 0;
        }
    }

    /** Lets the interpreter look ahead at input too short to make a batch of its own. */
    void lookAhead() {
        if (!closing && !stalled && backlog.length() <= LOOK_AHEAD_BYTES) {
            worker.interpreter().lookAhead(session(), backlog.buffer(), backlog.start(), backlog.end());
        }
    }

    void flush() {
        output.flush();
    }

    /** Frees what it can now, because closing a channel may take several turns of the loop. */
    void abandon() {
        if (postponed != null) {
            postponed.add(this::abandon);
            return;
        }
        if (session != null) {
            worker.whenUnstalled(session::endJob); // Others may be waiting for a blocked client to take its turn.
        }
        backlog.close();
        if (output.unreadBytes() == 0) {
            channel.close();
        } else {
            channel.unsafe().close(channel.voidPromise()); // TLS would wait to say goodbye behind those replies
        }
    }

    /** Runs the requests that can run. Their replies wait for the end of the round, or for {@link #flush}. */
    void takeTurn() {
        awaitsTurn = false;
        if (worker.server().store().isStalled && !closing && session().job != null) {
            worker.whenUnstalled(this::requestTurn); // A request that is under way can neither go on nor be refused.
            throttleInput();
            return;
        }
        try {
            if (!closing && inputEnded && session().isBlocked()) {
                // Nothing is taken for a client that is known to have left.
                session().abandonWait();
            }
            if (!closing && !stalled) {
                int end = worker.interpreter().run(session(), backlog.buffer(), backlog.start(), backlog.end());
                worker.countRequests(end - backlog.start());
                backlog.consumeTo(end);
                decideWhatIsNext();
            }
            throttleInput();
        } catch (RuntimeException | Error e) {
            channel.pipeline().fireExceptionCaught(e);
        }
        if (postponed != null) {
            catchUp(postponed);
        }
    }

    private void catchUp(List<Runnable> events) {
        postponed = null;
        awaitsTurn = false;
        events.forEach(Runnable::run);
        requestTurn();
    }

    private void receive(ByteBuf bytes) {
        backlog.append(bytes);
        worker.countTraffic(bytes.readableBytes());
        requestTurn();
        if (backlog.length() >= READ_AHEAD_BYTES && queuedAfterRound != worker.rounds()) {
            channel.config().setAutoRead(false); // rounds are passing it by; its turn will decide anew
        }
    }

    private void requestTurn() {
        if (!awaitsTurn) {
            awaitsTurn = true;
            queuedAfterRound = worker.rounds();
            worker.enqueue(this);
        }
    }

    private void decideWhatIsNext() {
        State state = session().state();
        if (inputEnded && session().isBlocked()) {
            requestTurn();
        } else if (isOverSoftLimit()
                && !session().isBlocked()) { // Others may wait for a blocked client to take its turn.
            stalled = true;
            watchStall(output.unreadBytes(), System.nanoTime());
        } else if (state == State.CLOSING
                || (inputEnded && (state == State.READY || session().mayWaitForever()))) {
            closeWhenSent();
        } else if (state == State.YIELDED) {
            requestTurn();
        }
    }

    /**
     * Input that only awaits its turn is left in the socket. Input that cannot run yet is still read, up to a limit.
     */
    private void throttleInput() {
        long maxBytes = worker.limits().maxBacklogBytes();
        // Only by reading on can the server learn that a blocked client has left.
        boolean readsOn = closing
                || stalled
                || session().state() == State.READY
                || session().isBlocked();
        if (!closing && backlog.length() > maxBytes && readsOn) {
            cutOff("its waiting requests exceed " + maxBytes + " bytes");
        }
        boolean wantsInput = readsOn || backlog.length() < READ_AHEAD_BYTES;
        if (wantsInput != channel.config().isAutoRead()) {
            channel.config().setAutoRead(wantsInput);
        }
    }

    private boolean admits(long bytes, ClientLimits.Unread limits) {
        if (limits.hardBytes() > 0 && output.unreadBytes() + bytes > limits.hardBytes()) {
            cutOff("its unread replies exceed " + limits.hardBytes() + " bytes");
        }
        return !closing;
    }

    private ClientLimits.Unread unreadLimits() {
        known = known || !worker.server().sessions().locksOut(session());
        if (!known) {
            return ClientLimits.STRANGER;
        }
        return session().isSubscribed()
                ? worker.limits().subscriber()
                : worker.limits().normal();
    }

    private boolean isOverSoftLimit() {
        long softBytes = unreadLimits().softBytes();
        return softBytes > 0 && output.unreadBytes() > softBytes;
    }

    /** Waits for the client to read its replies. It last read at the given time, and left so many bytes unread. */
    private void watchStall(long unreadBytes, long sinceNanos) {
        worker.schedule(STALL_CHECK_MILLIS, () -> {
            long softSeconds = unreadLimits().softSeconds();
            if (!isOverSoftLimit()) {
                stalled = false;
                requestTurn();
            } else if (output.unreadBytes() < unreadBytes) {
                watchStall(output.unreadBytes(), System.nanoTime());
            } else if (TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - sinceNanos) >= softSeconds) {
                cutOff("it has left " + unreadBytes + " bytes of replies unread for " + softSeconds + " s");
            } else {
                watchStall(output.unreadBytes(), sinceNanos);
            }
        });
    }

    /**
     * Closes once the replies are sent. An empty write marks their end only when needed, since so rare a write makes
     * the JVM compile its whole path again.
     */
    private void closeWhenSent() {
        if (closing || output.isHolding()) {
            return;
        }
        closing = true;
        output.flush();
        if (output.unreadBytes() == 0) {
            worker.execute(channel::close);
        } else {
            channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE);
        }
    }

    private void turnAway(String error) {
        worker.sessions().countRejection();
        byte[] line = error.getBytes(StandardCharsets.US_ASCII);
        output.add(ByteBuffer.wrap(line), line.length);
        closeWhenSent();
    }

    private void cutOff(String reason) {
        if (!closing) {
            closing = true;
            LOG.warn("Cut off {}: {}.", endpoints.remote(), reason);
            disconnect();
        }
    }

    private Session session() {
        return Objects.requireNonNull(session);
    }
}
