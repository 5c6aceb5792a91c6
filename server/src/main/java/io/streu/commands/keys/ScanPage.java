package io.streu.commands.keys;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.args.ScanOptions;
import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.store.Entry;
import io.streu.store.Scanner;

/**
 * The keys for one reply to SCAN. They are copied, because each shard's lock is released before the reply can begin.
 */
final class ScanPage implements Scanner.Page, AutoCloseable {
    /** Whatever COUNT says, a page ends with the segment that takes it past this size. */
    private static final int FULL_BYTES = 64 << 20;

    private static final int MAX_BYTES = 1 << 30;
    private static final int FIRST_BYTES = 1 << 10;

    private final Call call;
    private final ScanOptions options;

    /** Each key follows its length. */
    private final Buffer buffer = new Buffer(FIRST_BYTES);

    private int bytes;
    private int keys;

    ScanPage(Call call, ScanOptions options) {
        this.call = call;
        this.options = options;
    }

    @Override
    public void enter(int shard) {
        call.dispatcher.enterShard(shard);
    }

    @Override
    public void add(Entry entry) {
        Bytes key = entry.key();
        if (options.matches(key) && options.matchesType(entry)) {
            if (key.length() > MAX_BYTES - bytes) {
                throw CommandException.because("the keys of one reply are longer than 1 GB; use a lower COUNT");
            }
            buffer.ensureCapacity(bytes + Integer.BYTES + key.length());
            buffer.content().putInt(bytes, key.length());
            buffer.put(bytes + Integer.BYTES, key, 0, key.length());
            bytes += Integer.BYTES + key.length();
            keys++;
        }
    }

    @Override
    public boolean isFull() {
        return bytes >= FULL_BYTES;
    }

    void write() {
        call.reply.array(keys);
        Bytes all = buffer.view();
        for (int at = 0, length; at < bytes; at += Integer.BYTES + length) {
            length = buffer.content().getInt(at);
            call.reply.bulk(all, at + Integer.BYTES, length);
        }
    }

    @Override
    public void close() {
        buffer.close();
    }
}
