package io.streu.commands.migrate;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;

/**
 * A connection that writes requests and reads replies of one line. Its methods wait, so no event loop may call them.
 *
 * <p>Each wait ends at the timeout, or when the thread is interrupted. That takes a selector, because a blocking socket
 * has no timeout for writes.
 */
final class TargetConnection implements Closeable {
    private static final int OUTPUT_BYTES = 64 << 10;
    private static final int MAX_LINE_BYTES = 1024;

    private final SocketChannel channel;
    private final Selector selector;
    private final long timeoutMillis;
    private final ByteBuffer output = ByteBuffer.allocate(OUTPUT_BYTES);
    private final ByteBuffer input = ByteBuffer.allocate(MAX_LINE_BYTES).flip();

    TargetConnection(long timeoutMillis) throws IOException {
        this.timeoutMillis = timeoutMillis;
        this.selector = Selector.open();
        try {
            this.channel = SocketChannel.open();
        } catch (IOException e) {
            selector.close();
            throw e;
        }
    }

    /** Answers false if the host refuses the connection. */
    boolean connect(String host, int port) throws IOException {
        InetSocketAddress address = port < 0 ? null : new InetSocketAddress(host, port);
        if (address == null || address.isUnresolved()) {
            throw new IOException("the target has no address");
        }
        channel.configureBlocking(false);
        channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
        // Closing then frees the local port at once, or a loop of migrations would use up all ports. It also drops
        // what is unsent after a timeout.
        channel.setOption(StandardSocketOptions.SO_LINGER, 0);
        try {
            for (boolean done = channel.connect(address); !done; done = channel.finishConnect()) {
                await(SelectionKey.OP_CONNECT);
            }
            return true;
        } catch (ConnectException e) {
            return false;
        }
    }

    void beginRequest(int arguments) throws IOException {
        write(bytesOf("*" + arguments + "\r\n"));
    }

    void argument(String text) throws IOException {
        argument(bytesOf(text));
    }

    void argument(ByteBuffer bytes) throws IOException {
        write(bytesOf("$" + bytes.remaining() + "\r\n"));
        write(bytes);
        write(bytesOf("\r\n"));
    }

    void flush() throws IOException {
        output.flip();
        while (output.hasRemaining()) {
            if (channel.write(output) == 0) {
                await(SelectionKey.OP_WRITE);
            }
        }
        output.clear();
    }

    /** The next line without its end, and with a space for any control character. */
    String readLine() throws IOException {
        StringBuilder line = new StringBuilder();
        while (line.length() < MAX_LINE_BYTES) {
            int next = readByte();
            if (next == '\n') {
                return line.toString().stripTrailing();
            }
            line.append((char) Math.max(' ', next));
        }
        throw new IOException("a reply is longer than " + MAX_LINE_BYTES + " bytes");
    }

    @Override
    public void close() throws IOException {
        try (selector) {
            channel.close();
        }
    }

    private void write(ByteBuffer bytes) throws IOException {
        for (int done = 0, part; done < bytes.remaining(); done += part) {
            if (!output.hasRemaining()) {
                flush();
            }
            part = Math.min(output.remaining(), bytes.remaining() - done);
            output.put(bytes.slice(bytes.position() + done, part));
        }
    }

    private int readByte() throws IOException {
        while (!input.hasRemaining()) {
            await(SelectionKey.OP_READ);
            if (channel.read(input.clear()) < 0) {
                throw new EOFException("the target closed the connection");
            }
            input.flip();
        }
        return input.get() & 0xff;
    }

    private void await(int operation) throws IOException {
        channel.register(selector, operation);
        selector.selectedKeys().clear();
        if (selector.select(timeoutMillis) == 0 || Thread.currentThread().isInterrupted()) {
            throw new IOException("the wait for the target timed out or was cancelled");
        }
    }

    private static ByteBuffer bytesOf(String text) {
        return ByteBuffer.wrap(text.getBytes(ISO_8859_1));
    }
}
