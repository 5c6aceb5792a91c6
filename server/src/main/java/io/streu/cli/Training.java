package io.streu.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.EOFException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntFunction;

/**
 * {@code streu train}: takes a scratch server through the usual commands, while the JVM records which classes it loads
 * and how its code behaves. The launcher gives that record to later starts, which then answer sooner and compile their
 * hot code better.
 */
public final class Training {
    private static final int ROUNDS = 2;
    private static final int KEYS = 240_000;
    private static final int PIPELINE = 30;
    private static final int CLIENTS = 40;
    private static final int KEYS_PER_VISIT = 20 * CLIENTS * PIPELINE;
    private static final int DIAL_ATTEMPTS = 6000;
    private static final int PATIENCE_MILLIS = 60_000;

    /** A # stands for a key's number. */
    private static final List<String> COMMON = List.of(
            "SET key:# value-of-an-ordinary-length-#",
            "GET key:#",
            "SET key:# value-of-an-ordinary-length-#",
            "GET key:#");

    private static final List<String> RARER = List.of(
            "GET absent:#",
            "SET timed:# value EX 100",
            "GET timed:#",
            "MGET key:# absent:#",
            "HSET hash:# field value",
            "HGET hash:# field",
            "INCR count:#",
            "DEL key:#");

    private static final String END = "+PONG\r\n";

    private Training() {}

    public static void main(String[] arguments) throws IOException {
        int port;
        try (ServerSocket probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = probe.getLocalPort();
        }
        String password = UUID.randomUUID().toString();
        String[] serve = {
            "serve",
            "--port",
            Integer.toString(port),
            "--requirepass",
            password,
            "--dbfilename",
            "",
            "--save",
            "",
            "--threads",
            "1",
            "--loglevel",
            "warning"
        };
        Thread.ofPlatform().daemon().start(() -> Main.run(serve, Map.of()));
        for (int round = 0; round < ROUNDS; round++) {
            for (int first = 0; first < KEYS; first += KEYS_PER_VISIT) {
                visit(port, password, first);
            }
        }
        System.exit(0);
    }

    /** Clients come and go, because code that was compiled without seeing that is thrown away when it happens. */
    private static void visit(int port, String password, int firstKey) throws IOException {
        List<Socket> clients = new ArrayList<>();
        while (clients.size() < CLIENTS) {
            clients.add(dial(port));
        }
        exchange(clients, client -> "AUTH " + password + "\r\n");
        for (int key = firstKey; key < firstKey + KEYS_PER_VISIT; key += CLIENTS * PIPELINE) {
            int first = key;
            for (String command : COMMON) {
                exchange(clients, client -> requests(command, first + client * PIPELINE, PIPELINE));
            }
            exchange(clients, client -> requests(RARER.get(client % RARER.size()), first + client / RARER.size(), 1));
        }
        if (firstKey + KEYS_PER_VISIT >= KEYS) {
            exchange(clients, client -> "FLUSHALL\r\n");
        }
        for (Socket client : clients) {
            client.close();
        }
    }

    private static String requests(String command, int first, int count) {
        StringBuilder requests = new StringBuilder();
        for (int key = first; key < first + count; key++) {
            String[] words = command.replace("#", Integer.toString(key)).split(" ", -1);
            requests.append('*').append(words.length).append("\r\n");
            for (String word : words) {
                requests.append('$')
                        .append(word.length())
                        .append("\r\n")
                        .append(word)
                        .append("\r\n");
            }
        }
        return requests.toString();
    }

    /** A PING marks the end of the replies. */
    private static void exchange(List<Socket> clients, IntFunction<String> requestsOf) throws IOException {
        for (int i = 0; i < clients.size(); i++) {
            clients.get(i).getOutputStream().write((requestsOf.apply(i) + requests("PING", 0, 1)).getBytes(US_ASCII));
        }
        byte[] part = new byte[4 << 10];
        for (Socket client : clients) {
            for (String replies = ""; !replies.endsWith(END); ) {
                int length = client.getInputStream().read(part);
                if (length < 0) {
                    throw new EOFException("the server has closed the connection");
                }
                replies += new String(part, 0, length, US_ASCII);
            }
        }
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
