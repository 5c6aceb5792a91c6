package io.streu.cluster.transport;

import io.netty.util.NetUtil;
import io.streu.cluster.map.AdminRules;
import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;

/**
 * Asks every address in {@code join} who is there. Each is a client port, which tells where the node's cluster port is.
 */
final class Seeds {
    private static final int MAX_ADDRESSES_PER_NAME = 2 * AdminRules.MAX_MEMBERS;
    private static final int MAX_REPLY_BYTES = 1024;

    enum Outcome {
        GREETED,
        /** One side refused the other, and trying again would not help. */
        REFUSED,
        /** Nothing listens there. */
        ABSENT,
        /** There may be a node, which is loading, frozen or out of reach. */
        SILENT
    }

    /** The result of asking one address. Unless there is a greeting, the text says which address failed and why. */
    record Answer(Outcome outcome, Handshake.@Nullable Greeting greeting, String text) {}

    private final ClusterSettings settings;
    private final PeerListener peers;

    Seeds(ClusterSettings settings, PeerListener peers) {
        this.settings = settings;
        this.peers = peers;
    }

    /** Looks each name up anew, and asks all addresses side by side, so that a silent one does not hold up the rest. */
    List<Answer> survey() throws InterruptedIOException {
        return inParallel(settings.seeds().stream().distinct().toList(), this::survey).stream()
                .flatMap(List::stream)
                .toList();
    }

    /**
     * Called when a member starts. Throws if the seeds that answer soon refuse it and none offers a cluster, as happens
     * with another cluster's folder. It does not wait for silent seeds, since the member's partitions go to the others
     * if it is late.
     */
    void requireNoRefusal(String self) throws IOException {
        CompletableFuture<List<Answer>> survey = new CompletableFuture<>();
        peers.threads.start("streu-seeds", () -> {
            try {
                survey.complete(survey());
            } catch (InterruptedIOException e) {
                // The node is stopping.
            }
        });
        List<Answer> answers = survey.completeOnTimeout(
                        List.of(), settings.timing().timeoutNanos() / 5, TimeUnit.NANOSECONDS)
                .join();
        requireNoRefusal(answers.stream()
                .filter(answer ->
                        answer.greeting() == null || !answer.greeting().node().equals(self))
                .toList());
    }

    /** A refusal counts only if no seed offers a cluster. */
    static void requireNoRefusal(List<Answer> answers) throws IOException {
        boolean hasCluster = answers.stream()
                .anyMatch(answer -> answer.greeting() != null
                        && !answer.greeting().cluster().isEmpty());
        for (Answer answer : answers) {
            if (!hasCluster && answer.outcome() == Outcome.REFUSED) {
                throw new IOException("cannot join " + answer.text());
            }
        }
    }

    /** Exchanges contacts with the seeds, and with the nodes whose addresses are known already. */
    void refreshContacts() throws InterruptedIOException {
        var unused = survey();
        unused = inParallel(
                List.copyOf(peers.contacts.all().values()),
                contact -> greet(contact.address(), () -> Endpoint.parse(contact.address())));
    }

    /**
     * A node need not listen on both IPv4 and IPv6, so only one of a name's address families counts: the one with the
     * most answers.
     */
    private List<Answer> survey(Endpoint seed) throws InterruptedIOException {
        List<InetAddress> addresses;
        try {
            addresses = Stream.of(InetAddress.getAllByName(seed.host()))
                    .distinct()
                    .limit(MAX_ADDRESSES_PER_NAME)
                    .toList();
        } catch (UnknownHostException e) {
            return List.of(new Answer(Outcome.ABSENT, null, seed + ": no host has that name"));
        }
        Collection<List<InetAddress>> families = addresses.stream()
                .collect(Collectors.groupingBy(Object::getClass, LinkedHashMap::new, Collectors.toList()))
                .values();
        return inParallel(
                        List.copyOf(families),
                        family -> inParallel(
                                family, address -> ask(new Endpoint(NetUtil.toAddressString(address), seed.port()))))
                .stream()
                .max(Comparator.comparingLong((List<Answer> answers) -> count(answers, Outcome.GREETED))
                        .thenComparingLong(answers -> count(answers, Outcome.REFUSED)))
                .orElseThrow();
    }

    static int count(List<Answer> answers, Outcome outcome) {
        return (int)
                answers.stream().filter(answer -> answer.outcome() == outcome).count();
    }

    private Answer ask(Endpoint seed) {
        return greet(seed.toString(), () -> clusterPortOf(seed));
    }

    private Answer greet(String where, Callable<Endpoint> clusterPort) {
        Endpoint found = null;
        try {
            found = clusterPort.call();
            return new Answer(Outcome.GREETED, peers.meet(found), where);
        } catch (Handshake.RefusedException | SSLHandshakeException e) {
            return new Answer(Outcome.REFUSED, null, where + ": " + e.getMessage());
        } catch (Exception e) {
            String reason = e instanceof UnknownHostException
                    ? "no host has the name in its peer-address, " + found
                    : e instanceof EOFException
                            ? "it hangs up; do both nodes have the same tls-cluster?"
                            : e.getMessage();
            boolean isAbsent = found == null && e instanceof ConnectException;
            return new Answer(isAbsent ? Outcome.ABSENT : Outcome.SILENT, null, where + ": " + reason);
        }
    }

    private Endpoint clusterPortOf(Endpoint seed) throws IOException {
        String reply = ask(seed, null);
        reply = settings.tls() != null && !reply.matches("[+-].*") ? ask(seed, settings.tls()) : reply;
        if (reply.startsWith("-ERR") || reply.startsWith("-DENIED") || reply.startsWith("-NOAUTH")) {
            throw new Handshake.RefusedException("it answers: " + reply.substring(1));
        }
        if (!reply.startsWith("+")) {
            throw new IOException("it is not ready, or this is not its plain client port");
        }
        return Endpoint.parse(reply.substring(1));
    }

    private String ask(Endpoint seed, @Nullable PeerTls tls) throws IOException {
        StringBuilder reply = new StringBuilder();
        try (PeerConnection connection = peers.newConnection(new Socket())) {
            connection.dial(seed, tls);
            connection.output().writeBytes("CLUSTER PEER\r\n");
            connection.output().flush();
            for (int next;
                    reply.length() < MAX_REPLY_BYTES
                            && (next = connection.input().read()) >= ' '; ) {
                reply.append((char) next);
            }
        }
        return reply.toString();
    }

    private interface Task<T, R> {
        R run(T subject) throws InterruptedIOException;
    }

    private static <T, R> List<R> inParallel(List<T> subjects, Task<T, R> task) throws InterruptedIOException {
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            List<R> results = new ArrayList<>();
            for (Future<R> result : threads.invokeAll(subjects.stream()
                    .<Callable<R>>map(subject -> () -> task.run(subject))
                    .toList())) {
                results.add(result.get());
            }
            return results;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while looking for the cluster");
        } catch (ExecutionException e) {
            throw new IllegalStateException("a failure to reach a node is an answer", e);
        }
    }
}
