package io.streu.peer;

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
 * Sends messages without blocking. Each node gets a queue for each kind of traffic, so that data never delays a lease. What does not fit is dropped.
 *
 * <p>A frame's receipt comes back as its answer, and the next frame leaves from the same thread, so a busy feed switches no threads.
 */
final class Post {
    /** The answer to a message that needs none. */
    static final Parcel RECEIVED = Parcel.of(0, Parcel.EMPTY);

    private static final long MAX_QUEUED_BYTES = 32 << 20;
    private static final int PARCEL_BYTES = 64;
    private static final int MAX_BATCH = 256;
    private static final long IDLE_SECONDS = 60;

    /** A frame or a receipt may wait for the other node's store, and a publication for its subscribers. */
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

    private final Switchboard switchboard;
    private final Consumer<Message> answers;
    private final Map<Route, Outbox> outboxes = new ConcurrentHashMap<>();

    /** The leader sends one copy of the ledger to many nodes, and encodes it once. */
    private volatile @Nullable Encoded lastCopy;

    private record Encoded(Message message, Parcel parcel) {}

    Post(Switchboard switchboard, Consumer<Message> answers) {
        this.answers = answers;
        this.switchboard = switchboard;
    }

    void send(String node, Message message) {
        Route route = new Route(node, Traffic.of(message));
        Parcel parcel = encode(message);
        outboxes.compute(route, (same, known) -> (known == null ? new Outbox(route) : known).offer(parcel));
    }

    @SuppressWarnings("ReferenceEquality") // comparing two maps would cost as much as it saves
    private Parcel encode(Message message) {
        Encoded last = lastCopy;
        Parcel parcel = last != null && last.message() == message ? last.parcel() : Json.parcel(message);
        if (message instanceof Message.LedgerCopy) {
            lastCopy = new Encoded(message, parcel);
        }
        return parcel;
    }

    private final class Outbox {
        private final Route route;
        private final BlockingQueue<Parcel> parcels = new LinkedBlockingQueue<>();
        private final AtomicLong bytes = new AtomicLong();

        Outbox(Route route) {
            this.route = route;
            switchboard.threads.start("streu-post", this::run);
        }

        /** Only the latest frame matters, since one is in flight at a time. */
        Outbox offer(Parcel parcel) {
            for (Parcel old; route.traffic() == Traffic.FRAMES && (old = parcels.poll()) != null; ) {
                count(-1, old);
            }
            if (bytes.get() < MAX_QUEUED_BYTES) {
                count(1, parcel);
                parcels.add(parcel);
            }
            return this;
        }

        private void run() {
            try {
                while (true) {
                    Parcel first = parcels.poll(IDLE_SECONDS, TimeUnit.SECONDS);
                    if (first != null) {
                        deliver(first);
                    } else if (outboxes.computeIfPresent(route, (same, self) -> parcels.isEmpty() ? null : self)
                            == null) {
                        return;
                    }
                }
            } catch (InterruptedException e) {
                // The node is stopping.
            }
        }

        private void deliver(Parcel first) {
            List<Parcel> batch = new ArrayList<>(List.of(first));
            parcels.drainTo(batch, MAX_BATCH);
            batch.forEach(parcel -> count(-1, parcel));
            try {
                for (Parcel answer : switchboard.exchange(route.node(), batch)) {
                    if (answer.bytes() > 0) {
                        answers.accept(Json.message(answer));
                    }
                }
            } catch (IOException e) {
                // The protocol repeats whatever matters.
            }
        }

        private void count(int sign, Parcel parcel) {
            bytes.addAndGet(sign * (PARCEL_BYTES + parcel.bytes()));
        }
    }
}
