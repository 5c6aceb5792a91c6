package io.streu.client;

import io.streu.protocol.ProtocolException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The calls for one keyspace on one node, and the link that carries them, which it opens again whenever it is needed. Confined to the event loop. */
@SuppressWarnings("FutureReturnValueIgnored")
final class Pipeline {
    private static final Logger LOG = LoggerFactory.getLogger(StreuClient.class);
    private static final byte[] ASKING = Request.encode("ASKING");

    private static final int MAX_KNOWN_SCRIPTS = 1024;

    final Node node;

    /** The near cache that it serves, or null. */
    final @Nullable CachedReplies cache;

    private final Engine engine;
    private final String keyspace;
    private final Deque<Call> unsent = new ArrayDeque<>();

    /**
     * The digests of the scripts whose source this link has carried. Sending the source the first time, and not only
     * after NOSCRIPT, keeps a script in its place among the calls.
     */
    private final Set<String> knownScripts = new HashSet<>();

    private @Nullable Link link;
    private @Nullable TrackedLink tracked;
    private @Nullable Throwable lastFailure;
    private boolean isDialling;
    private boolean isRetired;
    private int failures;

    Pipeline(Engine engine, Node node, String keyspace, @Nullable CachedReplies cache) {
        this.engine = engine;
        this.node = node;
        this.keyspace = keyspace;
        this.cache = cache;
    }

    Optional<TrackedLink> tracked() {
        return Optional.ofNullable(tracked);
    }

    void add(Call call) {
        call.obstacle = lastFailure == null ? call.obstacle : lastFailure;
        unsent.add(call);
    }

    boolean isFailing() {
        return lastFailure != null || (link != null && link.silentNanos() > Engine.SUSPICION_NANOS);
    }

    /** Writes what it can. */
    void flush() {
        Link open = link;
        if (open == null) {
            dialIfNeeded();
            return;
        }
        while (!unsent.isEmpty() && open.hasRoom(engine.settings.maxWaitingCalls())) {
            Call call = unsent.remove();
            call.mayHaveRun = true; // before the check, so that a caller who cancels sees one or the other
            if (!call.isDone()) {
                send(call, open);
            }
        }
        open.flush();
    }

    void check() {
        unsent.removeIf(Call::isDone);
        if (link != null) {
            link.check(engine.settings.timeoutNanos());
        }
        tracked().ifPresent(TrackedLink::check);
    }

    /** Takes back the calls that have not been sent, to be routed anew. */
    List<Call> takeUnsent() {
        List<Call> calls = List.copyOf(unsent);
        unsent.clear();
        return calls;
    }

    /** For a node that is no longer in the cluster, or a near cache that is closed. */
    void retire() {
        isRetired = true;
        if (link != null) {
            link.close(new IOException("the node has left the cluster's map"));
        }
    }

    private void send(Call call, Link open) {
        ScriptText script = call.request.script();
        if (knownScripts.size() > MAX_KNOWN_SCRIPTS) {
            knownScripts.clear();
        }
        boolean hasSource = script != null && knownScripts.add(script.digest());
        byte[] bytes = hasSource ? call.request.bytesWithSource() : call.request.bytes();
        open.write(
                call.isAsking
                        ? ByteBuffer.allocate(ASKING.length + bytes.length)
                                .put(ASKING)
                                .put(bytes)
                                .array()
                        : bytes,
                new Sent(call, hasSource));
    }

    private void dialIfNeeded() {
        if (isDialling || isRetired || unsent.isEmpty()) {
            return;
        }
        isDialling = true;
        Runnable dial = () -> engine.dialer.dial(node, keyspace, cache != null).whenComplete((opened, failure) -> {
            isDialling = false;
            if (failure == null) {
                adopt(opened);
            } else {
                fail(Failures.unwrap(failure));
            }
            flush();
        });
        engine.loop.schedule(dial, failures == 0 ? 0 : Dialer.backOffMillis(failures), TimeUnit.MILLISECONDS);
    }

    private void adopt(Link opened) {
        if (isRetired || !opened.isOpen()) {
            opened.close(new IOException("it is no longer needed"));
            return;
        }
        link = opened;
        lastFailure = null;
        knownScripts.clear();
        tracked = cache == null ? null : new TrackedLink(opened, cache);
        if (tracked == null) {
            engine.threads.lending.allowLending(opened);
        }
        opened.listen(
                tracked == null ? Reply::isPush : tracked::takePush,
                cause -> {
                    link = null;
                    tracked().ifPresent(TrackedLink::forget);
                    tracked = null;
                    fail(cause);
                    flush();
                },
                this::flush);
    }

    /** A refusal, such as of the password or the keyspace's name, would only come again. */
    private void fail(Throwable cause) {
        LOG.debug("No connection to {}: {}", node, cause.getMessage());
        failures++;
        lastFailure = cause;
        if (cause instanceof StreuException.Refused refused) {
            takeUnsent()
                    .forEach(call ->
                            engine.fail(call, new StreuException.Refused(String.valueOf(refused.getMessage()))));
            lastFailure = null;
        }
        unsent.forEach(call -> call.obstacle = cause);
    }

    private final class Sent implements Link.Expectation {
        private final Call call;
        private final boolean hasSource;
        private int missing;
        private Reply outcome = Reply.NIL;

        Sent(Call call, boolean hasSource) {
            this.call = call;
            this.hasSource = hasSource;
            this.missing = call.request.replies() + (call.isAsking ? 1 : 0);
        }

        /** A transaction that was discarded is explained by its first error, not by the last. */
        @Override
        public boolean take(Reply reply) {
            outcome = outcome.isError() && (missing > 1 || reply.isError()) ? outcome : reply;
            return --missing == 0;
        }

        @Override
        public void done() {
            failures = 0;
            ScriptText script = call.request.script();
            if (script != null && !hasSource && ScriptText.isAskedFor(outcome)) {
                knownScripts.remove(script.digest());
                call.mayHaveRun = false;
                unsent.add(call); // The link asks for more once it has read its input.
                return;
            }
            if (tracked != null) {
                tracked.answered(call.request, outcome);
            }
            engine.answer(call, outcome, node);
        }

        @Override
        public void lost(Throwable cause) {
            if (call.request.isRead() && !(cause instanceof ProtocolException)) {
                call.obstacle = cause;
                engine.retrySoon(call);
            } else {
                engine.fail(call, Failures.unavailable(node, cause, call.isOutcomeUnknown()));
            }
        }
    }
}
