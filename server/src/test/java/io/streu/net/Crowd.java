package io.streu.net;

import io.streu.testing.Client;
import java.util.List;
import java.util.stream.Stream;

/** Many connections to one port, in the order in which they were made. */
record Crowd(List<Client> clients) implements AutoCloseable {
    Crowd(int port, int count) {
        this(Stream.generate(() -> new Client(port)).limit(count).toList());
    }

    void send(String bytes) {
        clients.forEach(client -> client.send(bytes));
    }

    /** The different replies among the next of each. */
    List<Object> read() {
        return clients.stream().map(Client::read).distinct().toList();
    }

    void leave() {
        clients.forEach(Client::close);
    }

    @Override
    public void close() {
        leave();
    }
}
