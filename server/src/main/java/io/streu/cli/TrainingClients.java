package io.streu.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntFunction;

/**
 * The connections over which {@link Training} loads its server. They are plain sockets, because every class that a
 * training loads takes memory in all later servers.
 */
final class TrainingClients implements Closeable {
    static final int COUNT = 40;

    private static final int DIAL_ATTEMPTS = 6000;
    private static final int PATIENCE_MILLIS = 60_000;
    private static final byte[] PING = new TrainingCommand("PING").repeat(0, 1);
    private static final byte[] PONG = "+PONG\r\n".getBytes(US_ASCII);
    private static final byte[] LINE_END = "\r\n".getBytes(US_ASCII);

    private final List<Socket> sockets = new ArrayList<>();
    private final byte[] replies = new byte[16 << 10];

    /** Waits until the server listens. */
    TrainingClients(int port, String password) throws IOException {
        while (sockets.size() < COUNT) {
            sockets.add(dial(port));
        }
        TrainingCommand login = new TrainingCommand("AUTH " + password);
        call(client -> login.repeat(0, 1));
    }

    /** Each client sends its requests, and then a PING that marks the end of the replies. */
    void pipeline(IntFunction<byte[]> requestsOf) throws IOException {
        exchange(client -> withPing(requestsOf.apply(client)), PONG);
    }

    /** Each client sends one request, whose reply must be short enough to arrive in one piece. */
    void call(IntFunction<byte[]> requestOf) throws IOException {
        exchange(requestOf, LINE_END);
    }

    @Override
    public void close() throws IOException {
        for (Socket socket : sockets) {
            socket.close();
        }
    }

    private void exchange(IntFunction<byte[]> requestsOf, byte[] end) throws IOException {
        for (int client = 0; client < COUNT; client++) {
            sockets.get(client).getOutputStream().write(requestsOf.apply(client));
        }
        for (Socket socket : sockets) {
            int length = 0;
            while (length < end.length || !Arrays.equals(replies, length - end.length, length, end, 0, end.length)) {
                int count = socket.getInputStream().read(replies, length, replies.length - length);
                if (count <= 0) {
                    throw new EOFException("the server's replies are cut off, or too long");
                }
                length += count;
            }
            if (replies[0] == '-') {
                throw new IOException("the server refuses a request: " + new String(replies, 0, length, US_ASCII));
            }
        }
    }

    private static byte[] withPing(byte[] requests) {
        byte[] all = Arrays.copyOf(requests, requests.length + PING.length);
        System.arraycopy(PING, 0, all, requests.length, PING.length);
        return all;
    }

    private static Socket dial(int port) throws IOException {
        for (int attempt = 1; ; attempt++) {
            try {
                Socket socket = new Socket(InetAddress.getLoopbackAddress(), port);
                socket.setSoTimeout(PATIENCE_MILLIS);
                return socket;
            } catch (ConnectException e) {
                if (attempt == DIAL_ATTEMPTS) {
                    throw e;
                }
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(PATIENCE_MILLIS) / DIAL_ATTEMPTS);
            }
        }
    }
}
