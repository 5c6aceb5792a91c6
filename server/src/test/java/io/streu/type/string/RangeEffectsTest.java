package io.streu.type.string;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.command.Call;
import io.streu.command.Flag;
import io.streu.node.Node;
import io.streu.node.Registry;
import io.streu.store.Change;
import io.streu.store.ChangeListener;
import io.streu.store.Effect;
import io.streu.store.Entry;
import io.streu.testing.Client;
import io.streu.testing.Servers;
import java.io.IOException;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** The commands that change a string in place must tell a replica of every byte, and of little else. */
class RangeEffectsTest implements ChangeListener {
    private final StringBuilder replica = new StringBuilder();
    private final AtomicLong sentBytes = new AtomicLong();

    @Override
    public synchronized void after(Entry entry, Change change) {
        if (!entry.key().is("k")) {
            return;
        }
        if (change != Change.MODIFIED) {
            replica.replace(0, replica.length(), entry.exists() ? entry.bytes().toString() : "");
            sentBytes.addAndGet(entry.length());
            return;
        }
        Effect effect = entry.lastEffect();
        int from = (int) effect.number(0);
        int to = from + effect.string(0).length();
        replica.setLength(Math.max(to, replica.length()));
        replica.replace(from, to, effect.string(0).toString());
        sentBytes.addAndGet(to - from);
    }

    @Test
    void smallEffectsRebuildTheString() throws IOException {
        Node node = Servers.start(Registry.standard()
                .with("test", "", group -> group.add("listen", 1, Flag.FAST).does("Adds the listener.", this::listen)));
        SplittableRandom random = new SplittableRandom(1);
        try (Client client = new Client(node.port())) {
            client.run("LISTEN");
            for (int i = 1; i < 200; i++) {
                check(client, "SETBIT k " + random.nextInt(100 * i) + " " + i % 2);
                check(client, "BITFIELD k INCRBY i" + (1 + i % 64) + " " + random.nextInt(200 * i) + " -" + i);
                check(client, "BITFIELD k OVERFLOW FAIL SET u2 " + random.nextInt(300 * i) + " 4");
            }
            client.run("DEL k");
            client.runEach(3000, i -> "PFADD k " + i);
            for (int i = 1; i < 200; i++) {
                check(client, "PFADD k a" + i + " b" + i);
                check(client, "PFCOUNT k");
                client.run("PFADD other c" + i);
                check(client, "PFMERGE k other");
            }
        } finally {
            node.close();
        }
    }

    private synchronized String replicated() {
        return replica.toString();
    }

    private void listen(Call call) {
        call.server.store.addListener(this);
        call.reply.ok();
    }

    private void check(Client client, String line) {
        sentBytes.set(0);
        assertThat(client.run(line)).as(line).isNotInstanceOf(Client.Failure.class);
        assertThat(client.run("GET k")).as(line).isEqualTo(replicated());
        assertThat(sentBytes.get()).as(line).isLessThan(16);
    }
}
