package io.streu.type.string;

import static io.streu.command.Command.ALL_SUCCEED;
import static io.streu.command.Command.SPLIT_BY_KEY;
import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.KeyChanges;
import io.streu.memory.Bytes;
import io.streu.session.Event;
import io.streu.store.Entry;
import io.streu.store.StringBatch;

/** Reading and writing strings, whole or in part. */
public final class StringCommands {
    private static final Event SET = new Event('$', "set");
    private static final Event APPEND = new Event('$', "append");
    private static final Event SETRANGE = new Event('$', "setrange");

    private StringCommands() {}

    public static void declare(CommandGroup group) {
        group.add("get", 2, READONLY, FAST)
                .takes("key")
                .key(1, "RO access")
                .does("Returns the value of a key.", call -> call.reply.valueOrNil(call.read(1, StringType.INSTANCE)));
        group.add("mget", -2, READONLY, FAST)
                .takes("key ...")
                .keys(1, -1, 1, "RO access")
                .tips(SPLIT_BY_KEY)
                .does("Returns the values of several keys, as of one moment.", StringCommands::mget);
        group.add("mset", -3, WRITE, DENYOOM)
                .takes("(key value) ...")
                .keys(1, -1, 2, "OW update")
                .tips(SPLIT_BY_KEY, ALL_SUCCEED)
                .does("Sets several keys at once.", StringCommands::mset);
        group.add("msetnx", -3, WRITE, DENYOOM)
                .takes("(key value) ...")
                .keys(1, -1, 2, "OW insert")
                .tips(SPLIT_BY_KEY, "response_policy:agg_min")
                .does("Sets several keys at once, unless any of them exists.", StringCommands::msetnx);
        group.add("setnx", 3, WRITE, DENYOOM, FAST)
                .takes("key value")
                .key(1, "OW insert")
                .does("Sets a key unless it exists.", StringCommands::setnx);
        group.add("getset", 3, WRITE, DENYOOM, FAST)
                .takes("key value")
                .key(1, "RW access update")
                .does("Sets a key and returns its old value.", StringCommands::getset);
        group.add("getdel", 2, WRITE, FAST)
                .takes("key")
                .key(1, "RW access delete")
                .does("Returns the value of a key and deletes it.", StringCommands::getdel);
        group.add("append", 3, WRITE, DENYOOM, FAST)
                .takes("key value")
                .key(1, "RW insert")
                .does("Adds to the end of a value and returns its new length.", StringCommands::append);
        group.add("strlen", 2, READONLY, FAST)
                .takes("key")
                .key(1, "RO")
                .does(
                        "Returns the length of a value.",
                        call -> call.reply.integer(
                                call.read(1, StringType.INSTANCE).length()));
        group.add("getrange", 4, READONLY)
                .takes("key start end")
                .key(1, "RO access")
                .does("Returns part of a value. Negative offsets count from its end.", StringCommands::getrange);
        group.add("substr", 4, READONLY)
                .takes("key start end")
                .key(1, "RO access")
                .does("The same as GETRANGE.", StringCommands::getrange);
        group.add("setrange", 4, WRITE, DENYOOM)
                .takes("key offset value")
                .key(1, "RW update")
                .does("Overwrites part of a value, padding it with zero bytes as needed.", StringCommands::setrange);
    }

    /** Refuses a write to a part of a string if that would make the string too long, or take too much memory. */
    public static void admitRange(Call call, Entry entry, long offset, int length) {
        if (offset > call.server.limits.maxBulkBytes() - length) {
            throw CommandException.because("string exceeds maximum allowed size (proto-max-bulk-len)");
        }
        if (offset + length > entry.length()) {
            call.requireGrowth(entry, offset + length - entry.length());
        }
    }

    static void store(Call call, Entry entry, Bytes value, long expiresAt) {
        entry.touch().set(value, expiresAt);
        call.notifyEvent(SET, entry);
    }

    private static void mget(Call call) {
        call.reply.array(call.count() - 1);
        for (int i = 1; i < call.count(); i++) {
            call.reply.valueOrNil(call.read(i));
        }
    }

    private static void mset(Call call) {
        requirePairs(call);
        setPairs(call);
        call.reply.ok();
    }

    private static void msetnx(Call call) {
        requirePairs(call);
        for (int i = 1; i < call.count(); i += 2) {
            if (call.find(i).exists()) {
                call.reply.bool(false);
                return;
            }
        }
        setPairs(call);
        call.reply.bool(true);
    }

    private static void requirePairs(Call call) {
        if (call.count() % 2 == 0) {
            throw call.wrongArity();
        }
    }

    private static void setPairs(Call call) {
        StringBatch.setAll(
                call.count() / 2,
                pair -> call.find(2 * pair + 1),
                pair -> call.arg(2 * pair + 2),
                entry -> call.notifyEvent(SET, entry));
    }

    private static void setnx(Call call) {
        Entry entry = call.find(1);
        boolean absent = !entry.exists();
        if (absent) {
            store(call, entry, call.arg(2), Entry.NEVER);
        }
        call.reply.bool(absent);
    }

    private static void getset(Call call) {
        Entry entry = call.read(1, StringType.INSTANCE);
        call.reply.valueOrNil(entry);
        store(call, entry, call.arg(2), Entry.NEVER);
    }

    private static void getdel(Call call) {
        Entry entry = call.read(1, StringType.INSTANCE);
        call.reply.valueOrNil(entry);
        KeyChanges.delete(call, entry);
    }

    private static void append(Call call) {
        Entry entry = call.write(1, StringType.INSTANCE);
        writeAt(call, entry, entry.length(), call.arg(2));
        call.notifyEvent(APPEND, entry);
    }

    private static void setrange(Call call) {
        long offset = call.integer(2);
        if (offset < 0) {
            throw CommandException.because("offset is out of range");
        }
        Entry entry = call.write(1, StringType.INSTANCE);
        if (call.arg(3).length() == 0) {
            call.reply.integer(entry.length());
        } else {
            writeAt(call, entry, offset, call.arg(3));
            call.notifyEvent(SETRANGE, entry);
        }
    }

    private static void writeAt(Call call, Entry entry, long offset, Bytes bytes) {
        admitRange(call, entry, offset, bytes.length());
        StringType.setRange(entry, (int) offset, bytes);
        call.reply.integer(entry.length());
    }

    private static void getrange(Call call) {
        long start = call.integer(2);
        long end = call.integer(3);
        Entry entry = call.read(1, StringType.INSTANCE);
        int length = entry.length();
        long first = Math.max(0, start < 0 ? length + start : start);
        long last = Math.min(length - 1, Math.max(0, end < 0 ? length + end : end));
        if (first > last || (start < 0 && start > end)) {
            call.reply.bulk("");
        } else {
            call.reply.bulk(entry.bytes(), (int) first, (int) (last - first + 1));
        }
    }
}
