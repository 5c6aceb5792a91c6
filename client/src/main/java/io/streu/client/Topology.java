package io.streu.client;

import io.streu.protocol.KeySlot;
import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Which node owns each slot. Outside a cluster, one node owns all. Confined to the event loop, except for {@link #owners}. */
@SuppressWarnings("FutureReturnValueIgnored")
final class Topology {
    private static final long MIN_PERIOD_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    /** A node that swallows the question must not hold up the next one. */
    private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final Engine engine;
    private final Node[] bySlot = new Node[KeySlot.SLOTS];
    private volatile List<Node> owners;
    private volatile boolean isCluster;
    private long askedAtNanos = System.nanoTime() - PATIENCE_NANOS;
    private long asked;
    private long answered;
    private boolean isStale;

    /** A server that is loading cannot say whether it is part of a cluster, so it is asked again. */
    private boolean isUndecided;

    Topology(Engine engine) {
        this.engine = engine;
        this.owners = engine.settings.uri().seeds();
    }

    boolean isCluster() {
        return isCluster;
    }

    List<Node> owners() {
        return owners;
    }

    /** Tries the seeds in turn. It fails with the reason of the last, or at once if one refuses. */
    CompletableFuture<Boolean> discover(List<Node> seeds) {
        Node seed = seeds.get(0);
        return slotsAt(seed)
                .thenApply(reply -> {
                    decide(reply);
                    if (reply.isError() && reply.text().startsWith("NOAUTH")) {
                        reply.orThrow();
                    }
                    owners = List.of(seed);
                    Arrays.fill(bySlot, seed);
                    adopt(reply, seed);
                    return true;
                })
                .exceptionallyCompose(
                        failure -> seeds.size() == 1 || Failures.unwrap(failure) instanceof StreuException.Refused
                                ? CompletableFuture.failedFuture(Failures.unavailable(seed, failure, false))
                                : discover(seeds.subList(1, seeds.size())));
    }

    Node ownerOf(int slot) {
        return bySlot[slot];
    }

    void moved(int slot, Node owner) {
        isCluster = true;
        isUndecided = false;
        bySlot[slot] = owner;
        doubt();
    }

    void doubt() {
        isStale = isCluster || isUndecided;
        refreshIfDue();
    }

    void refreshIfDue() {
        if (!isStale || System.nanoTime() - askedAtNanos < (answered < asked ? PATIENCE_NANOS : MIN_PERIOD_NANOS)) {
            return;
        }
        isStale = false;
        askedAtNanos = System.nanoTime();
        long number = ++asked;
        List<Node> known = Stream.concat(owners.stream(), engine.settings.uri().seeds().stream())
                .distinct()
                .toList();
        List<Node> sound =
                known.stream().filter(node -> !engine.isFailing(node)).toList();
        List<Node> candidates = sound.isEmpty() ? known : sound;
        Node node = candidates.get((int) (number % candidates.size()));
        slotsAt(node)
                .thenApply(reply -> {
                    if (isUndecided) {
                        decide(reply);
                    }
                    return number > answered && adopt(reply, node);
                })
                .whenComplete((isAdopted, failure) -> {
                    answered = Math.max(answered, number);
                    isStale |= (failure != null || !isAdopted) && (isCluster || isUndecided);
                });
    }

    private void decide(Reply slots) {
        isCluster = !slots.isError() || slots.text().startsWith("CLUSTERDOWN");
        isUndecided = slots.isError() && slots.text().startsWith("LOADING");
    }

    private CompletableFuture<Reply> slotsAt(Node node) {
        return engine.dialer.dial(node, "0").thenCompose(link -> {
            Runnable close = () -> link.close(new IOException("it does not answer"));
            Future<?> deadline = engine.loop.schedule(close, engine.settings.connectNanos(), TimeUnit.NANOSECONDS);
            return link.ask("CLUSTER", "SLOTS").whenComplete((reply, failure) -> {
                deadline.cancel(false);
                close.run();
            });
        });
    }

    private boolean adopt(Reply slots, Node speaker) {
        if (slots.isError() || slots.list().isEmpty()) {
            return false;
        }
        Set<Node> all = new LinkedHashSet<>();
        for (Reply range : slots.list()) {
            List<Reply> address = range.list().get(2).list();
            String host = address.get(0).isNil() ? "" : address.get(0).text();
            Node owner = Node.parse(host + ":" + address.get(1).integer(), speaker);
            Arrays.fill(
                    bySlot,
                    (int) range.list().get(0).integer(),
                    (int) range.list().get(1).integer() + 1,
                    owner);
            all.add(owner);
        }
        owners = List.copyOf(all);
        engine.reroute(all);
        return true;
    }
}
