package io.streu.lab;

import io.streu.client.Session;
import io.streu.client.StreuClient;
import io.streu.client.StreuException;
import io.streu.report.Sheet;
import io.streu.shell.Target;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** Asks each node for its keys and requests. For one thread. */
final class NodeCounts implements AutoCloseable {
    private static final Pattern COMMANDS = Pattern.compile("total_commands_processed:(\\d+)");
    private static final Pattern ADDRESS = Pattern.compile("(?m)^\\w+ (\\S+:\\d+)@");

    private record Reading(long commands, long nanos) {}

    private final Target target;
    private final boolean isCluster;
    private final Sheet sheet;
    private final UnaryOperator<String> names;
    private final Set<String> addresses = new LinkedHashSet<>();
    private final Map<String, Session> clients = new HashMap<>();
    private final Map<String, Reading> last = new HashMap<>();

    NodeCounts(String uri, StreuClient whole, Sheet sheet, UnaryOperator<String> names) {
        this.target = Target.parse(uri);
        this.sheet = sheet;
        this.names = names;
        isCluster = whole.isCluster();
        if (isCluster) {
            learn(whole.keyspace().call("CLUSTER", "NODES").text());
        } else {
            addresses.add(target.host() + ":" + target.port());
        }
    }

    /** A node that does not answer gets no row. */
    void take(int second) {
        for (String address : List.copyOf(addresses)) {
            try {
                ask(second, address);
            } catch (StreuException e) {
                last.remove(address);
                Optional.ofNullable(clients.remove(address)).ifPresent(Session::close);
            }
        }
    }

    @Override
    public void close() {
        clients.values().forEach(Session::close);
    }

    private void learn(String nodes) {
        ADDRESS.matcher(nodes).results().forEach(found -> addresses.add(found.group(1)));
    }

    private void ask(int second, String address) {
        int colon = address.lastIndexOf(':');
        String uri = target.at(address.substring(0, colon), Integer.parseInt(address.substring(colon + 1)))
                .uri();
        Session node = clients.computeIfAbsent(
                address,
                unused ->
                        StreuClient.builder(uri).timeout(Duration.ofMillis(500)).openSession());
        if (isCluster) {
            learn(node.call("CLUSTER", "NODES").text());
        }
        long commands = COMMANDS.matcher(node.call("INFO", "stats").text())
                .results()
                .mapToLong(found -> Long.parseLong(found.group(1)))
                .sum();
        Reading now = new Reading(commands, System.nanoTime());
        Reading before = last.put(address, now);
        sheet.add(
                names.apply(address),
                second,
                node.call("DBSIZE").integer(),
                before == null ? null : Math.round(1e9 * (commands - before.commands) / (now.nanos - before.nanos)));
    }
}
