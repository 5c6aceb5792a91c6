package io.streu.type.hash;

import static io.streu.command.Command.UNORDERED;
import static io.streu.command.Command.VARIES;
import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.args.LongDouble;
import io.streu.command.args.Numbers;
import io.streu.memory.Bytes;
import io.streu.session.Event;
import io.streu.session.Job;
import io.streu.store.Entry;
import io.streu.type.collection.MemberCommands;
import io.streu.type.collection.Members;
import io.streu.type.collection.Puts;

/** Hashes: fields with values, under one key. */
public final class HashCommands {
    static final Event HDEL = new Event('h', "hdel");
    static final Event HSET = new Event('h', "hset");
    private static final Event HINCRBY = new Event('h', "hincrby");
    private static final Event HINCRBYFLOAT = new Event('h', "hincrbyfloat");

    private HashCommands() {}

    public static void declare(CommandGroup group) {
        writer(group, "hset", -4, "key (field value) ...", "RW update")
                .does("Sets fields and returns how many are new.", call -> call.reply.integer(setFields(call)));
        writer(group, "hmset", -4, "key (field value) ...", "RW update").does("Sets fields.", HashCommands::hmset);
        writer(group, "hsetnx", 4, "key field value", "RW insert")
                .does("Sets a field unless it exists.", HashCommands::hsetnx);
        writer(group, "hincrby", 4, "key field increment", "RW access update")
                .does("Adds to an integer field.", HashCommands::hincrby);
        writer(group, "hincrbyfloat", 4, "key field amount", "RW access update")
                .does("Adds to a floating-point field.", HashCommands::hincrbyfloat);
        group.add("hdel", -3, WRITE, FAST)
                .takes("key field ...")
                .key(1, "RW delete")
                .does(
                        "Deletes fields and returns how many there were.",
                        call -> MemberCommands.remove(call, write(call), HDEL));
        group.add("hget", 3, READONLY, FAST)
                .takes("key field")
                .key(1, "RO access")
                .does(
                        "Returns the value of a field.",
                        call -> call.reply.bulkOrNil(fields(call).get(call.arg(2))));
        group.add("hmget", -3, READONLY, FAST)
                .takes("key field ...")
                .key(1, "RO access")
                .does("Returns the values of fields.", HashCommands::hmget);
        group.add("hexists", 3, READONLY, FAST)
                .takes("key field")
                .key(1, "RO")
                .does(
                        "Returns whether a field exists.",
                        call -> call.reply.bool(fields(call).contains(call.arg(2))));
        group.add("hstrlen", 3, READONLY, FAST)
                .takes("key field")
                .key(1, "RO")
                .does("Returns the length of a field's value.", HashCommands::hstrlen);
        group.add("hlen", 2, READONLY, FAST)
                .takes("key")
                .key(1, "RO")
                .does(
                        "Returns the number of fields.",
                        call -> call.reply.integer(fields(call).size()));
        lister(group, "hgetall").does("Returns all fields with their values.", HashCommands::hgetall);
        lister(group, "hkeys")
                .does("Returns all fields.", call -> list(call, (field, value) -> call.reply.bulk(field)));
        lister(group, "hvals")
                .does("Returns all values.", call -> list(call, (field, value) -> call.reply.bulk(value)));
        group.add("hrandfield", -2, READONLY)
                .takes("key [count [WITHVALUES]]")
                .key(1, "RO access")
                .tips(VARIES)
                .does(
                        "Returns fields at random. A negative count allows repeats.",
                        call -> MemberCommands.pickWithValues(
                                call, "withvalues", () -> fields(call), call.reply::bulk));
        group.add("hscan", -3, READONLY)
                .takes("key cursor [MATCH pattern] [COUNT count]")
                .key(1, "RO access")
                .tips(VARIES)
                .does(
                        "Returns some fields with their values, and a cursor from which to go on.",
                        call -> MemberCommands.scan(
                                call, () -> fields(call), (field, value) -> call.reply.pair(field, value), 2));
    }

    private static Command writer(CommandGroup group, String name, int arity, String syntax, String keyUse) {
        return group.add(name, arity, WRITE, DENYOOM, FAST).takes(syntax).key(1, keyUse);
    }

    private static Command lister(CommandGroup group, String name) {
        return group.add(name, 2, READONLY).takes("key").key(1, "RO access").tips(UNORDERED);
    }

    /** The hash of the first argument, with no field that has expired. */
    static Entry write(Call call) {
        return withoutExpired(call, call.write(1, HashType.INSTANCE));
    }

    static Members fields(Call call) {
        return Members.of(withoutExpired(call, call.read(1, HashType.INSTANCE)));
    }

    /** If many fields have expired at once, they go in slices, between which other clients are served. */
    private static Entry withoutExpired(Call call, Entry hash) {
        while (hash.expireFields()) {
            if (!call.session().isInExec) {
                throw call.continueWith(Job.NONE);
            }
        }
        return hash;
    }

    private static long setFields(Call call) {
        if (call.count() % 2 != 0) {
            throw call.wrongArity();
        }
        Entry entry = write(call);
        long added = HashType.INSTANCE.putAll(
                entry, Puts.of(call.count() / 2 - 1, pair -> call.arg(2 * pair + 2), pair -> call.arg(2 * pair + 3)));
        call.notifyEvent(HSET, entry);
        return added;
    }

    private static void hmset(Call call) {
        setFields(call);
        call.reply.ok();
    }

    private static void hsetnx(Call call) {
        Entry entry = write(call);
        boolean absent = !Members.of(entry).contains(call.arg(2));
        if (absent) {
            setField(call, entry, call.arg(3), HSET);
        }
        call.reply.bool(absent);
    }

    private static void hincrby(Call call) {
        long increment = call.integer(3);
        Entry entry = write(call);
        Bytes old = Members.of(entry).get(call.arg(2));
        if (old != null && !old.isLong()) {
            throw CommandException.because("hash value is not an integer");
        }
        long sum = Numbers.sum(old == null ? 0 : old.toLong(0), increment);
        setField(call, entry, call.bytesOf(sum), HINCRBY);
        call.reply.integer(sum);
    }

    private static void hincrbyfloat(Call call) {
        LongDouble increment = Numbers.toFloat(call.arg(3));
        if (!increment.isFinite()) {
            throw CommandException.because("value is NaN or Infinity");
        }
        Entry entry = write(call);
        Bytes old = Members.of(entry).get(call.arg(2));
        LongDouble value = old == null
                ? LongDouble.ZERO
                : LongDouble.parse(old).orElseThrow(() -> CommandException.because("hash value is not a float"));
        String sum = Numbers.sum(value, increment);
        setField(call, entry, call.bytesOf(sum), HINCRBYFLOAT);
        call.reply.bulk(sum);
    }

    private static void setField(Call call, Entry entry, Bytes value, Event event) {
        ExpiringFields.put(entry, Puts.of(1, index -> call.arg(2), index -> value), ExpiringFields.KEEP);
        call.notifyEvent(event, entry);
    }

    private static void hmget(Call call) {
        Members fields = fields(call);
        call.reply.array(call.count() - 2);
        for (int i = 2; i < call.count(); i++) {
            call.reply.bulkOrNil(fields.get(call.arg(i)));
        }
    }

    private static void hstrlen(Call call) {
        Bytes value = fields(call).get(call.arg(2));
        call.reply.integer(value == null ? 0 : value.length());
    }

    private static void hgetall(Call call) {
        Members fields = fields(call);
        call.reply.map(fields.size());
        fields.forEach(call.reply::pair);
    }

    private static void list(Call call, Members.Visitor writer) {
        Members fields = fields(call);
        call.reply.array(fields.size());
        fields.forEach(writer);
    }
}
