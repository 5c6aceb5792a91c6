package io.streu.cluster.transport;

import io.streu.cluster.Message;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends messages without blocking. Each node gets a queue for each kind of traffic, so that data never delays a lease.
 * What does not fit is dropped.
 *
 * <p>A frame's receipt comes back as its answer, and the next frame leaves from the same thread, so a busy feed
 * switches no threads.
 */
final class PeerSender {
    /** The answer to a message that needs none. */
    static final PeerMessage RECEIVED = PeerMessage.of(0, PeerMessage.EMPTY);

    private static final long MAX_QUEUED_BYTES = 32 << 20;
    private static final int MESSAGE_BYTES = 64;
    private static final int MAX_BATCH = 256;
    private static final long IDLE_SECONDS = 60;

    /**
     * Each kind has its own queue, because a frame or a receipt may wait for the other node's store, and a publication
     * for its subscribers.
     */
    private enum Traffic {
        CONTROL,
        FRAMES,
        RECEIPTS,
        PUBLICATIONS;

        static Traffic of(Message message) {
            if (message instanceof Message.Frame) {
                return FRAMES;
            } else if (message instanceof Message.Receipt) {
                return RECEIPTS;
            }
            return message instanceof Message.Publication ? PUBLICATIONS : CONTROL;
        }
    }

    private record Route(String node, Traffic traffic) {}

    private final PeerListener peers;
    private final Consumer<Message> answers;
    private final Map<Route, Outbox> outboxes = new ConcurrentHashMap<>();

    /** The leader sends one copy of the ledger to many nodes, and encodes it once. */
    private volatile @Nullable Encoded lastCopy;

    private record Encoded(Message message, PeerMessage parcel) {}

    PeerSender(PeerListener peers, Consumer<Message> answers) {
        this.answers = answers;
        this.peers = peers;
    }

    void send(String node, Message message) {
        Route route = new Route(node, Traffic.of(message));
        PeerMessage encoded = encode(message);
        outboxes.compute(route, (same, known) -> (known == null ? new Outbox(route) : known).offer(encoded));
    }

    @SuppressWarnings("ReferenceEquality") // comparing two maps would cost as much as it saves
    private PeerMessage encode(Message message) {
        Encoded last = lastCopy;
        PeerMessage encoded = last != null && last.message() == message ? last.parcel() : Json.encode(message);
        if (message instanceof Message.LedgerCopy) {
            lastCopy = new Encoded(message, encoded);
        }
        return encoded;
    }

    private final class Outbox {
        private final Route route;
        private final BlockingQueue<PeerMessage> queue = new LinkedBlockingQueue<>();
        private final AtomicLong bytes = new AtomicLong();

        Outbox(Route route) {
            this.route = route;
            peers.threads.start("streu-post", this::run);
        }

        /** Only the latest frame matters, since one is in flight at a time. */
        Outbox offer(PeerMessage encoded) {
            for (PeerMessage old; route.traffic() == Traffic.FRAMES && (old = queue.poll()) != null; ) {
                count(-1, old);
            }
            if (bytes.get() < MAX_QUEUED_BYTES) {
                count(1, encoded);
                queue.add(encoded);
            }
            return this;
        }

        private void run() {
            try {
                while (true) {
                    PeerMessage first = queue.poll(IDLE_SECONDS, TimeUnit.SECONDS);
                    if (first != null) {
                        deliver(first);
                    } else if (outboxes.computeIfPresent(route, (same, self) -> queue.isEmpty() ? null : self)
                            == null) {
                        return;
                    }
                }
            } catch (InterruptedException e) {
                // The node is stopping.
            }
        }

        private void deliver(PeerMessage first) {
            List<PeerMessage> batch = new ArrayList<>(List.of(first));
            queue.drainTo(batch, MAX_BATCH);
            batch.forEach(encoded -> count(-1, encoded));
            try {
                for (PeerMessage answer : peers.exchange(route.node(), batch)) {
                    if (answer.bytes() > 0) {
                        answers.accept(Json.message(answer));
                    }
                }
            } catch (IOException e) {
                // The protocol repeats whatever matters.
            }
        }

        private void count(int sign, PeerMessage encoded) {
            bytes.addAndGet(sign * (MESSAGE_BYTES + encoded.bytes()));
        }
    }
}
