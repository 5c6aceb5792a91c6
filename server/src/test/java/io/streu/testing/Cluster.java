package io.streu.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.node.Registry;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.core.ConditionTimeoutException;

/** Nodes with folders and ports of their own, as processes or in this JVM. They are numbered from 0 as they are added. */
public final class Cluster implements AutoCloseable {
    public static final int TIMEOUT_MILLIS = 3000;

    /** Below the ports that the system hands out, with the cluster ports too. */
    private static final AtomicInteger NEXT_PORT =
            new AtomicInteger(11_000 + (int) (ProcessHandle.current().pid() % 10) * 1000);

    private final Path root;
    private final boolean asProcesses;
    private final List<String> common;
    private List<String> prefix = List.of();
    private Path archive;
    private Registry registry;
    private final List<Integer> ports = new CopyOnWriteArrayList<>();
    private final Map<Integer, AutoCloseable> running = new ConcurrentSkipListMap<>();

    /** The options, as names and values, are for every node. */
    public Cluster(Path root, boolean asProcesses, String... options) {
        this.root = root;
        this.asProcesses = asProcesses;
        this.common = List.of(options);
    }

    /** For the processes that start from now on. */
    public Cluster withHeap(String size) {
        prefix = List.of("env", "JDK_JAVA_OPTIONS=-Xmx" + size);
        return this;
    }

    /** The nodes in this JVM that start from now on have these types and commands. */
    public Cluster withRegistry(Registry custom) {
        registry = custom;
        return this;
    }

    /** The processes that start from now on are those of an unpacked archive, or for null of the classes under test. */
    public Cluster withArchive(Path unpacked) {
        archive = unpacked;
        return this;
    }

    public static int freePort() {
        while (true) {
            try (ServerSocket probe =
                    new ServerSocket(NEXT_PORT.getAndIncrement(), 1, InetAddress.getLoopbackAddress())) {
                return probe.getLocalPort();
            } catch (IOException e) {
                assertThat(NEXT_PORT.get()).isLessThan(22_000);
            }
        }
    }

    /** Founds the cluster, or joins it. */
    public int add(String... options) {
        List<String> role = running.isEmpty() ? List.of() : List.of("join", "127.0.0.1:" + ports().getFirst());
        int node = reserve();
        start(node, Stream.concat(role.stream(), Stream.of(options)).toArray(String[]::new));
        return node;
    }

    /** Gives the next node its number and its port, and does not start it. */
    public int reserve() {
        ports.add(freePort());
        return ports.size() - 1;
    }

    /** The value of {@code join} that names these nodes. */
    public String seeds(List<Integer> nodes) {
        return nodes.stream().map(node -> "127.0.0.1:" + port(node)).collect(Collectors.joining(","));
    }

    /** Starts nodes side by side, with the same options. */
    public void startTogether(List<Integer> nodes, String... options) {
        inParallel(nodes, node -> start(node, options));
    }

    /** Adds so many, and waits for the balance. */
    public Cluster grow(int count) {
        IntStream.range(0, count).forEach(node -> add());
        awaitBalance();
        return this;
    }

    /** Returns when the node is ready. */
    public void start(int node, String... options) {
        List<String> all = optionsOf(node, options);
        if (asProcesses) {
            StreuProcess process = newProcess(all);
            try {
                process.port();
            } catch (RuntimeException | AssertionError e) {
                process.close();
                throw e;
            }
            running.put(node, process);
        } else {
            String[] words = all.toArray(String[]::new);
            running.put(node, registry == null ? Servers.start(words) : Servers.start(registry, words)::close);
        }
    }

    /** Starts a process, and does not wait for it. */
    public void launch(int node, String... options) {
        running.put(node, newProcess(optionsOf(node, options)));
    }

    public void moveToAnotherPort(int node) {
        ports.set(node, freePort());
    }

    public StreuProcess process(int node) {
        return (StreuProcess) running.get(node);
    }

    /** Kills a process, or closes a server in this JVM. */
    public void end(int node) {
        try {
            running.remove(node).close();
        } catch (Exception e) {
            throw new AssertionError(e);
        }
    }

    /** Signals them together, and waits until they have stopped cleanly. */
    public void terminate(int... nodes) {
        IntStream.of(nodes).forEach(node -> process(node).signal("TERM"));
        for (int node : nodes) {
            assertThat(process(node).program.awaitExit())
                    .as(process(node).program::output)
                    .isZero();
            end(node);
        }
    }

    public Path folder(int node) {
        Path folder = root.resolve("node" + node);
        folder.toFile().mkdirs();
        return folder;
    }

    public int port(int node) {
        return ports.get(node);
    }

    public List<Integer> nodes() {
        return List.copyOf(running.keySet());
    }

    public List<Integer> ports() {
        return running.keySet().stream().map(this::port).toList();
    }

    public ClusterClient client(Object keyspace) {
        return new ClusterClient(this::ports, keyspace);
    }

    public Object run(int node, String line) {
        try (Client client = new Client(port(node))) {
            return client.run(line);
        }
    }

    public String id(int node) {
        return (String) run(node, "CLUSTER MYID");
    }

    /** A field of CLUSTER INFO, without its prefix; or empty. */
    public String info(int node, String field) {
        return field(run(node, "CLUSTER INFO").toString(), field);
    }

    private static String field(String info, String name) {
        Matcher line = Pattern.compile("cluster_" + name + ":(.*)").matcher(info);
        return line.find() ? line.group(1) : "";
    }

    public int leader() {
        return leaderAmong(nodes());
    }

    /** Asks no other node, since a frozen one would never answer. */
    public int leaderAmong(List<Integer> asked) {
        return eventually(
                () -> asked.stream()
                        .filter(node -> info(node, "my_role").equals("leader"))
                        .findFirst()
                        .orElse(-1),
                node -> node >= 0);
    }

    /** The id of each partition's owner. */
    public List<String> owners(int asked) {
        List<String> owners = new ArrayList<>();
        for (Object entry : (List<?>) run(asked, "CLUSTER SLOTS")) {
            List<?> range = (List<?>) entry;
            owners.addAll(Collections.nCopies((int) ((Long) range.get(1) - (Long) range.get(0) + 1) / 16, (String)
                    ((List<?>) range.get(2)).get(2)));
        }
        return owners;
    }

    /** Until all members that run are up, agree, and have nothing to move, and no other member is taken for up. */
    public void awaitBalance() {
        eventually(this::imbalance, String::isEmpty);
    }

    /** It stops at the first node that is not ready, since asking a dozen would take the cores from the work that it waits for. */
    private String imbalance() {
        List<Integer> members = new ArrayList<>();
        Set<String> epochs = new TreeSet<>();
        for (int node : nodes()) {
            String info = run(node, "CLUSTER INFO").toString();
            if (field(info, "my_role").equals("none")
                    && !field(info, "current_epoch").equals("0")) {
                continue;
            }
            members.add(node);
            epochs.add(field(info, "current_epoch"));
            if (!field(info, "state").equals("ok")
                    || !field(info, "rebalancing").equals("0")
                    || epochs.size() > 1) {
                return "node " + node + ", of epochs " + epochs + ": " + info;
            }
        }
        if (members.isEmpty()) {
            return "no member runs";
        }
        long up = run(members.getFirst(), "CLUSTER NODES")
                .toString()
                .lines()
                .filter(line -> line.contains(" connected"))
                .count();
        return up == members.size() && epochs.contains(info(members.getFirst(), "current_epoch"))
                ? ""
                : up + " nodes are up, and " + members + " run";
    }

    public <T> T eventually(Callable<T> question, Predicate<T> wanted) {
        try {
            return await().atMost(Duration.ofSeconds(60))
                    .pollDelay(Duration.ZERO)
                    .pollInterval(Duration.ofMillis(50))
                    .until(question, wanted);
        } catch (ConditionTimeoutException e) {
            throw new AssertionError(e.getMessage() + "\n" + logs(), e);
        }
    }

    public String logs() {
        return !asProcesses
                ? ""
                : nodes().stream()
                        .map(node ->
                                "Node " + node + ":\n" + process(node).program.output())
                        .collect(Collectors.joining());
    }

    @Override
    public void close() {
        inParallel(nodes(), this::end);
    }

    private List<String> optionsOf(int node, String... own) {
        List<String> all = new ArrayList<>(
                List.of("port", "" + port(node), "dir", folder(node).toString()));
        all.addAll(List.of("cluster-enabled", "yes", "cluster-node-timeout", "" + TIMEOUT_MILLIS));
        all.addAll(common);
        all.addAll(List.of(own));
        return all;
    }

    private StreuProcess newProcess(List<String> options) {
        Object[] flags = IntStream.range(0, options.size())
                .mapToObj(i -> (i % 2 == 0 ? "--" : "") + options.get(i))
                .toArray();
        return archive == null ? new StreuProcess(prefix, root, flags) : StreuProcess.fromArchive(archive, root, flags);
    }

    /** Not on the common pool, which the nodes in this JVM need. */
    private static void inParallel(List<Integer> nodes, IntConsumer action) {
        try (ExecutorService threads = Executors.newCachedThreadPool()) {
            CompletableFuture.allOf(nodes.stream()
                            .map(node -> CompletableFuture.runAsync(() -> action.accept(node), threads))
                            .toArray(CompletableFuture<?>[]::new))
                    .join();
        }
    }
}
