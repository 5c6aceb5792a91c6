package io.streu.cluster.transport;

import io.streu.testing.Client;
import io.streu.testing.Cluster;
import io.streu.testing.Program;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** Starts processes whose links can be cut, and does harm to them. Faults at different nodes may be inflicted side by side. */
final class Faults implements AutoCloseable {
    enum Kind {
        KILL,
        FREEZE,
        LOSE_FOLDER,
        CUT_OUTGOING,
        STOP,
        CUT_INCOMING,
        SLOW_COMMAND,
        CUT_ONE_LINK,
        DRAIN_AND_JOIN,
        ISOLATE,
        REWEIGH
    }

    /** The other node is the far end of a link. */
    record Fault(Kind kind, int victim, int other, int millis) {}

    private final Cluster cluster;
    private final String keyspace;
    private final Links links = new Links();
    private final Map<Integer, String> ids = new ConcurrentHashMap<>();
    private final Map<Integer, List<String>> addresses = new HashMap<>();
    private final List<Integer> nodes;

    /** A slow command needs long keys of the letter a in the keyspace. */
    Faults(Cluster cluster, int size, String keyspace) throws IOException {
        this.cluster = cluster;
        this.keyspace = keyspace;
        this.nodes =
                IntStream.range(0, size).mapToObj(node -> cluster.reserve()).toList();
        for (int node : nodes) {
            int port = Cluster.freePort();
            int relay = links.relayTo(port, () -> ids.get(node));
            addresses.put(node, List.of("cluster-port", "" + port, "peer-address", "127.0.0.1:" + relay));
            start(node, node == 0 ? List.of() : List.of("join", cluster.seeds(List.of(0))));
        }
    }

    /** Returns when the fault has ended, and the victim runs. */
    void inflict(Fault fault) throws InterruptedException {
        int victim = fault.victim();
        String id = ids.get(victim);
        switch (fault.kind()) {
            case KILL, STOP -> {
                if (fault.kind() == Kind.KILL) {
                    cluster.end(victim);
                } else {
                    cluster.terminate(victim);
                }
                Thread.sleep(fault.millis() / 2);
                start(victim, List.of());
            }
            case LOSE_FOLDER -> {
                cluster.end(victim);
                Thread.sleep(fault.millis() / 2);
                startEmpty(victim, "replace", id);
            }
            case DRAIN_AND_JOIN -> {
                order(victim, "CLUSTER DRAIN " + id);
                cluster.eventually(() -> cluster.info(victim, "my_role"), "none"::equals);
                cluster.end(victim);
                startEmpty(victim, "weight", "1");
            }
            case FREEZE -> {
                cluster.process(victim).signal("STOP");
                Thread.sleep(fault.millis());
                cluster.process(victim).signal("CONT");
            }
            case CUT_OUTGOING -> links.cutFor(fault.millis(), new Links.Cut(id, Links.ANY));
            case CUT_INCOMING -> links.cutFor(fault.millis(), new Links.Cut(Links.ANY, id));
            case CUT_ONE_LINK -> links.cutFor(fault.millis(), new Links.Cut(id, ids.get(fault.other())));
            case ISOLATE -> links.cutFor(fault.millis(), new Links.Cut(id, Links.ANY), new Links.Cut(Links.ANY, id));
            case SLOW_COMMAND -> runSlowCommand(victim, fault.millis());
            case REWEIGH -> order(victim, "CLUSTER WEIGHT " + id + " " + (5 + fault.millis() % 15) / 10.0);
        }
    }

    @Override
    public void close() throws IOException {
        links.close();
    }

    private void runSlowCommand(int node, int effort) {
        try (Client client = new Client(cluster.port(node))) {
            client.call("SELECT", keyspace);
            client.call("KEYS", "*" + "a".repeat(effort / 8) + "b");
        } catch (UncheckedIOException e) {
            // The other fault may make the node close a connection whose reply it holds.
        }
    }

    /** An order that is refused while the cluster is down may take effect even so, and a drained node then takes no more. */
    private void order(int node, String line) {
        cluster.eventually(
                () -> cluster.run(node, line).equals("OK")
                        || cluster.info(node, "my_role").equals("none"),
                isDone -> isDone);
    }

    private void startEmpty(int node, String option, String value) {
        Program.run("rm", "-r", cluster.folder(node));
        start(node, List.of("join", cluster.seeds(nodes), option, value));
    }

    private void start(int node, List<String> options) {
        List<String> all = new ArrayList<>(addresses.get(node));
        all.addAll(options);
        cluster.start(node, all.toArray(String[]::new));
        ids.put(node, cluster.id(node));
    }
}
