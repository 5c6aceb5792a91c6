package io.streu.cli;

import io.streu.client.Reply;
import io.streu.client.Session;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Asks a node to leave its cluster, and waits until it has. The caller bounds the wait by interrupting the thread.
 *
 * <p>It never reconnects, because a name with several addresses could lead it to a second node, which it would drain
 * too.
 */
final class NodeDrainer {
    private static final Duration POLL_INTERVAL = Duration.ofMillis(100);
    private static final Pattern TEMPORARY_ERROR = Pattern.compile("(CLUSTERDOWN|LOADING) .*|.*the cluster is down.*");

    private final Session session;
    private final Consumer<String> obstacles;

    /** The consumer is told why the node has not left yet. */
    NodeDrainer(Session session, Consumer<String> obstacles) {
        this.session = session;
        this.obstacles = obstacles;
    }

    /** Returns the node's id. A node that has left already is a success. */
    String drain() throws IOException, InterruptedException {
        String id = ask("MYID");
        order(id);
        for (Map<String, String> info = info(); !hasLeft(info); info = info()) {
            obstacles.accept(obstacleIn(info));
            Thread.sleep(POLL_INTERVAL);
        }
        return id;
    }

    /** A node that has left refuses to be drained, so a refusal counts only while the node is a member. */
    private void order(String id) throws IOException, InterruptedException {
        Reply reply = session.call("CLUSTER", "DRAIN", id);
        while (reply.kind() == Reply.Kind.ERROR && !hasLeft(info())) {
            pauseOrFail(reply);
            reply = session.call("CLUSTER", "DRAIN", id);
        }
    }

    private Map<String, String> info() throws IOException, InterruptedException {
        return ask("INFO")
                .lines()
                .map(line -> line.split(":", 2))
                .filter(field -> field.length == 2)
                .collect(Collectors.toMap(field -> field[0], field -> field[1]));
    }

    private String ask(String subcommand) throws IOException, InterruptedException {
        Reply reply = session.call("CLUSTER", subcommand);
        while (reply.kind() == Reply.Kind.ERROR) {
            pauseOrFail(reply);
            reply = session.call("CLUSTER", subcommand);
        }
        return reply.text();
    }

    private void pauseOrFail(Reply error) throws IOException, InterruptedException {
        if (!TEMPORARY_ERROR.matcher(error.text()).matches()) {
            throw new IOException("the node refuses: " + error.text());
        }
        obstacles.accept(error.text());
        Thread.sleep(POLL_INTERVAL);
    }

    /** A member that is starting has no role either, but its epoch is 0 until it has a map. */
    private static boolean hasLeft(Map<String, String> info) {
        return "none".equals(info.get("cluster_my_role")) && !"0".equals(info.get("cluster_current_epoch"));
    }

    private static String obstacleIn(Map<String, String> info) {
        String cause = !"ok".equals(info.get("cluster_state"))
                ? "the cluster is down"
                : "1".equals(info.get("cluster_rebalance_paused"))
                        ? "rebalancing is paused"
                        : info.getOrDefault("cluster_rebalance_error", "the drain goes on");
        return "it owns " + info.get("cluster_my_partitions") + " partitions, and " + cause;
    }
}
