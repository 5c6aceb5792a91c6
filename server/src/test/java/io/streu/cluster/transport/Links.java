package io.streu.cluster.transport;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.streu.testing.Relay;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Relays the traffic between nodes, and holds up what one sends to another, as a cut cable does to TCP. */
final class Links implements AutoCloseable {
    private static final Pattern SENDER = Pattern.compile("\"node\":\"(\\w+)\"");

    static final String ANY = "*";

    /** From one node's id to another's. */
    record Cut(String from, String to) {
        boolean covers(String sender, String receiver) {
            return (from.equals(ANY) || from.equals(sender)) && (to.equals(ANY) || to.equals(receiver));
        }
    }

    private final List<Cut> cuts = new CopyOnWriteArrayList<>();
    private final List<Relay> relays = new ArrayList<>();

    /** Returns the port that stands for a node's cluster port. The id is asked for only while a link is cut. */
    int relayTo(int port, Supplier<String> id) throws IOException {
        relays.add(new Relay(port, () -> tap(id)));
        return relays.getLast().port();
    }

    void cutFor(int millis, Cut... added) throws InterruptedException {
        cuts.addAll(List.of(added));
        Thread.sleep(millis);
        List.of(added).forEach(cuts::remove);
    }

    @Override
    public void close() throws IOException {
        cuts.clear();
        for (Relay relay : relays) {
            relay.close();
        }
    }

    /** A caller begins with a greeting that names it. */
    private Relay.Tap tap(Supplier<String> id) {
        AtomicReference<String> greeting = new AtomicReference<>("");
        return (bytes, isReply) -> {
            if (!isReply && senderIn(greeting.get()).isEmpty()) {
                greeting.set(greeting.get() + new String(bytes, ISO_8859_1));
            }
            String sender = senderIn(greeting.get());
            while (cuts.stream()
                    .anyMatch(cut -> isReply ? cut.covers(id.get(), sender) : cut.covers(sender, id.get()))) {
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
            }
            return bytes;
        };
    }

    private static String senderIn(String greeting) {
        Matcher sender = SENDER.matcher(greeting);
        return sender.find() ? sender.group(1) : "";
    }
}
