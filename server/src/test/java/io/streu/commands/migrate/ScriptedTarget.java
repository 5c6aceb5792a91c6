package io.streu.commands.migrate;

import io.streu.testing.Client;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.util.List;

/** A socket that says nothing by itself, so that a test decides when and how a migration is answered. */
final class ScriptedTarget implements AutoCloseable {
    private final ServerSocketChannel listener = ServerSocketChannel.open();

    ScriptedTarget() throws IOException {
        listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    }

    int port() {
        return listener.socket().getLocalPort();
    }

    /** Takes the next connection and answers its SELECT. */
    Client accept() throws IOException {
        Client source = new Client(listener.accept());
        var unused = request(source);
        source.send("+OK\r\n");
        return source;
    }

    static List<String> request(Client source) {
        return ((List<?>) source.read()).stream().map(Object::toString).toList();
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }
}
