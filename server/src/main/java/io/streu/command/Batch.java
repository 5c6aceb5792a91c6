package io.streu.command;

import io.streu.hash.Key;
import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.protocol.ProtocolException;
import io.streu.protocol.RequestParser;
import io.streu.session.Footprint;
import io.streu.session.Session;
import io.streu.store.Keyspace;
import io.streu.store.Prefetcher;
import io.streu.store.Store;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Consecutive requests of one client, parsed and made ready together so that their cache misses overlap. */
public final class Batch implements AutoCloseable {
    private static final int MAX_REQUESTS = 64;

    /** A parsed request. One with no arguments is a blank line. */
    static final class Request extends Footprint {
        /** The index of the command's name among the batch's arguments. */
        int first;

        int count;

        /** The offset in the input at which the request ends. */
        int end;

        int bytes;
        boolean inline;

        /** Null if there is no such command. */
        @Nullable
        Command command;
    }

    final Arguments arguments = new Arguments();

    private final Store store;
    private final CommandTable commands;

    private final Prefetcher prefetcher;
    private final Request[] requests = new Request[MAX_REQUESTS];
    private final Bytes received = new Bytes();
    private final Bytes word = new Bytes();
    private final Key key = new Key();
    private int size;

    Batch(Server server, Prefetcher prefetcher) {
        this.store = server.store;
        this.commands = server.commands;

        this.prefetcher = prefetcher;
        Arrays.setAll(requests, index -> new Request());
    }

    int size() {
        return size;
    }

    Request get(int index) {
        return requests[index];
    }

    /** Parses the complete requests at the start of the input. It throws only when the first one is malformed. */
    void parse(RequestParser parser, Buffer input, int from, int to) throws ProtocolException {
        arguments.reset(input);
        input.view(0, to, received);
        size = 0;
        try {
            int at = from;
            while (at < to && size < MAX_REQUESTS && arguments.hasRoom() && parseOne(parser, input, at, to)) {
                at = requests[size++].end;
            }
        } catch (ProtocolException e) {
            if (size == 0) {
                throw e;
            }
        }
        if (size > 0) {
            parser.reset(); // the next batch may start at any of these requests
        }
    }

    /** Makes the arguments so far the only request, as a script builds it. */
    Request takeArguments(int bytes) {
        Request request = requests[0];
        request.first = 0;
        request.count = arguments.count();
        request.bytes = bytes;
        size = 1;
        return request;
    }

    /** Finds each request's command, hashes its keys, and tells the prefetcher of them. */
    void prepare(Session session) {
        for (int i = 0; i < size; i++) {
            Request request = requests[i];
            Command command = request.count == 0 ? null : resolve(request);
            request.command = command;
            if (command != null && command.accepts(request.count)) {
                hashKeys(request, command, session.keyspace);
                long keyLocks = request.locks;
                request.locks = command.locksAll ? store.allLocks() : keyLocks;
                request.traits = command.traits | (command.usesData && keyLocks == 0 ? Footprint.USES_ALL_KEYS : 0);
                request.bytesToWrite = command.needsRoom ? request.bytes : 0;
            }
        }
    }

    @Override
    public void close() {
        arguments.close();
    }

    private boolean parseOne(RequestParser parser, Buffer input, int from, int to) throws ProtocolException {
        Request request = requests[size];
        request.first = arguments.count();
        request.end = ShortRequests.parse(received, from, arguments);
        request.inline = false;
        if (request.end == ShortRequests.DECLINED) {
            arguments.truncate(request.first);
            request.end = parser.parse(input.content(), from, to, arguments);
            request.inline = RequestParser.isInline(input.content(), from);
        } else {
            parser.reset(); // It may have seen the start of this request before.
        }
        request.count = arguments.count() - request.first;
        request.bytes = request.end - from;
        return request.end != RequestParser.INCOMPLETE;
    }

    private @Nullable Command resolve(Request request) {
        arguments.view(request.first, word);
        Command command = commands.find(word);
        if (command == null || command.subcommands.isEmpty() || request.count == 1) {
            return command;
        }
        arguments.view(request.first + 1, word);
        return command.subcommands.find(word);
    }

    private void hashKeys(Request request, Command command, Keyspace keyspace) {
        request.locks = 0;
        request.slot = Footprint.NO_KEYS;
        if (command.onlyKey > 0) {
            hashKey(request, command.onlyKey, keyspace, command.needsRoom);
        } else if (command.hasMovableKeys()) {
            command.forEachKey(
                    arguments,
                    request.first,
                    request.count,
                    index -> hashKey(request, index, keyspace, command.needsRoom));
        } else {
            hashFixedKeys(request, command, keyspace);
        }
    }

    private void hashFixedKeys(Request request, Command command, Keyspace keyspace) {
        KeyRange keys = command.keys;
        int end = keys.end(arguments, request.first, request.count, keys.first());
        for (int index = keys.first(); index < end; index += keys.step()) {
            hashKey(request, index, keyspace, command.needsRoom);
        }
    }

    private void hashKey(Request request, int index, Keyspace keyspace, boolean needsRoom) {
        arguments.view(request.first + index, key);
        store.hash(key);
        arguments.setHashed(request.first + index, key);
        request.slot = Footprint.common(request.slot, key.route());
        prefetcher.add(keyspace, key, needsRoom);
        request.locks |= store.lockOf(key);
    }
}
