package io.streu.testing;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** Carries TCP connections to a port on loopback, and lets a tap hold up or change what they carry. */
public final class Relay implements AutoCloseable {
    /** Sits on one connection. Each direction calls it from a thread of its own. */
    public interface Tap {
        /** Returns what to send on, and may block. It gets no bytes when that direction has ended. */
        byte[] pass(byte[] bytes, boolean isReply);
    }

    private final ServerSocket listener = new ServerSocket(0, 200, InetAddress.getLoopbackAddress());
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();

    public Relay(int target, Supplier<Tap> taps) throws IOException {
        Thread.ofVirtual().start(() -> {
            while (!listener.isClosed()) {
                try {
                    Socket caller = listener.accept();
                    Thread.ofVirtual().start(() -> connect(caller, target, taps.get()));
                } catch (IOException e) {
                    // It has been closed.
                }
            }
        });
    }

    public int port() {
        return listener.getLocalPort();
    }

    /** Ends the present connections. */
    public void cut() throws IOException {
        for (Socket socket : sockets) {
            socket.close();
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
        cut();
    }

    private void connect(Socket caller, int target, Tap tap) {
        try (caller;
                Socket callee = new Socket(InetAddress.getLoopbackAddress(), target)) {
            sockets.addAll(List.of(caller, callee));
            Thread.ofVirtual().start(() -> pump(callee, caller, tap, true));
            pump(caller, callee, tap, false);
        } catch (IOException e) {
            // The target is down.
        }
    }

    private void pump(Socket from, Socket to, Tap tap, boolean isReply) {
        byte[] buffer = new byte[1 << 16];
        try (to) {
            to.setTcpNoDelay(true);
            for (int length = 0; length >= 0; ) {
                length = from.getInputStream().read(buffer);
                to.getOutputStream().write(tap.pass(Arrays.copyOf(buffer, Math.max(0, length)), isReply));
            }
        } catch (IOException e) {
            // Either side has gone.
        }
        sockets.remove(to);
    }
}
