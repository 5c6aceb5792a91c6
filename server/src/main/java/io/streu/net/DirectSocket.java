package io.streu.net;

import io.netty.channel.Channel;
import io.netty.channel.unix.Socket;
import io.netty.channel.unix.UnixChannel;
import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import java.io.IOException;

/**
 * Reads and writes a native channel's socket from our own buffers, past Netty's allocator and pipeline.
 *
 * <p>It covers the usual case alone: input that is ready, and replies that the kernel takes at once. Netty still waits
 * for the socket, keeps what does not fit, and handles the end of the input. A failure goes to the pipeline, and counts
 * as no bytes. Only the channel's event loop may use it.
 */
final class DirectSocket {
    private final Channel channel;
    private final Socket socket;
    private final Bytes range = new Bytes();

    DirectSocket(UnixChannel channel) {
        this.channel = channel;
        this.socket = (Socket) channel.fd();
    }

    /** Reads what has arrived, up to a length, and returns how many bytes that was. At the end of the input that is 0. */
    int read(Buffer buffer, int offset, int length) {
        buffer.view(offset, length, range);
        try {
            // The descriptor of a closed socket may belong to another client by now.
            return socket.isOpen() ? Math.max(0, socket.recvAddress(range.address(), 0, length)) : 0;
        } catch (IOException e) {
            return fail(e);
        }
    }

    /** Writes what the kernel has room for, and returns how many bytes that was. */
    int write(Buffer buffer, int offset, int length) {
        buffer.view(offset, length, range);
        try {
            return socket.isOpen() ? socket.sendAddress(range.address(), 0, length) : 0;
        } catch (IOException e) {
            return fail(e);
        }
    }

    private int fail(IOException failure) {
        channel.pipeline().fireExceptionCaught(failure);
        return 0;
    }
}
