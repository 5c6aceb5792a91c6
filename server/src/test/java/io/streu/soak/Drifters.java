package io.streu.soak;

import io.streu.testing.Client;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.SocketChannel;
import java.util.Random;

/** Clients that vanish in the middle of something. None finishes its write, so no model may ever see the key. */
final class Drifters {
    private static final int MAX_BYTES = 200_000;

    private final String select;
    private final String key;
    private final Random random;

    Drifters(String keyspace, String key, long seed) {
        this.select = Client.encode("SELECT", keyspace);
        this.key = key;
        this.random = new Random(seed);
    }

    void comeAndGo(int port, int count) {
        for (int i = 0; i < count; i++) {
            try (SocketChannel socket =
                    SocketChannel.open(new InetSocketAddress(InetAddress.getLoopbackAddress(), port))) {
                socket.setOption(StandardSocketOptions.SO_LINGER, random.nextBoolean() ? 0 : -1); // 0 ends with a reset
                Client client = new Client(socket);
                client.send(select + lastWords());
                if (random.nextBoolean()) {
                    client.read();
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    private String lastWords() {
        String filler = "x".repeat(random.nextInt(MAX_BYTES));
        String write = Client.encode("SET", key, filler);
        String name = "name" + random.nextLong();
        return switch (random.nextInt(5)) {
            case 0 -> Client.encode("WATCH", key, name) + "MULTI\r\n" + write + "EXE";
            case 1 -> Client.encode("SUBSCRIBE", name) + Client.encode("PSUBSCRIBE", name + "*");
            case 2 -> Client.encode("ECHO", filler).repeat(8);
            default -> write.substring(0, random.nextInt(write.length()));
        };
    }
}
