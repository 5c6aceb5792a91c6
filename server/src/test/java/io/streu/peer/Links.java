package io.streu.peer;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.streu.testing.Relay;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Relays the traffic between nodes, and holds up what one sends to another, as a cut cable does to TCP. */
final class Links implements AutoCloseable {
    private static final Pattern SENDER = Pattern.compile("\"node\":\"(\\w+)\"");

    private final Set<List<String>> cuts = ConcurrentHashMap.newKeySet();
    private final List<Relay> relays = new ArrayList<>();

    /** Returns the port that stands for a node's cluster port. The id is asked for only while a link is cut. */
    int relayTo(int port, Supplier<String> id) throws IOException {
        relays.add(new Relay(port, () -> tap(id)));
        return relays.getLast().port();
    }

    void cut(String from, String to) {
        cuts.add(List.of(from, to));
    }

    void heal() {
        cuts.clear();
    }

    @Override
    public void close() throws IOException {
        heal();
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
            while (!cuts.isEmpty() && cuts.contains(isReply ? List.of(id.get(), sender) : List.of(sender, id.get()))) {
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
