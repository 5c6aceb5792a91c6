package io.streu.type.set;

import static io.streu.command.Command.UNORDERED;
import static io.streu.command.Command.VARIES;
import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.KeyChanges;
import io.streu.session.Event;
import io.streu.store.Entry;
import io.streu.type.collection.CollectionType;
import io.streu.type.collection.MemberCommands;
import io.streu.type.collection.Members;
import io.streu.type.collection.Puts;

/** Sets: distinct members, under one key. */
public final class SetCommands {
    private static final Event SREM = new Event('s', "srem");
    private static final Event SADD = new Event('s', "sadd");
    private static final Event SPOP = new Event('s', "spop");

    private SetCommands() {}

    public static void declare(CommandGroup group) {
        group.add("sadd", -3, WRITE, DENYOOM, FAST)
                .takes("key member ...")
                .key(1, "RW insert")
                .does("Adds members and returns how many are new.", SetCommands::sadd);
        group.add("srem", -3, WRITE, FAST)
                .takes("key member ...")
                .key(1, "RW delete")
                .does(
                        "Removes members and returns how many there were.",
                        call -> MemberCommands.remove(call, call.write(1, SetType.INSTANCE), SREM));
        group.add("smove", 4, WRITE, FAST)
                .takes("source destination member")
                .key(1, "RW access delete")
                .key(2, "RW insert")
                .does("Moves a member from one set to another.", SetCommands::smove);
        group.add("spop", -2, WRITE, FAST)
                .takes("key [count]")
                .key(1, "RW access delete")
                .tips(VARIES)
                .does("Removes members at random and returns them.", SetCommands::spop);
        group.add("sismember", 3, READONLY, FAST)
                .takes("key member")
                .key(1, "RO")
                .does(
                        "Returns whether a set has a member.",
                        call -> call.reply.bool(members(call).contains(call.arg(2))));
        group.add("smismember", -3, READONLY, FAST)
                .takes("key member ...")
                .key(1, "RO access")
                .does("Returns whether a set has each of some members.", SetCommands::smismember);
        group.add("scard", 2, READONLY, FAST)
                .takes("key")
                .key(1, "RO")
                .does(
                        "Returns the number of members.",
                        call -> call.reply.integer(members(call).size()));
        group.add("smembers", 2, READONLY)
                .takes("key")
                .key(1, "RO access")
                .tips(UNORDERED)
                .does("Returns all members.", call -> writeAll(call, members(call)));
        group.add("srandmember", -2, READONLY)
                .takes("key [count]")
                .key(1, "RO access")
                .tips(VARIES)
                .does("Returns members at random. A negative count allows repeats.", SetCommands::srandmember);
        group.add("sscan", -3, READONLY)
                .takes("key cursor [MATCH pattern] [COUNT count]")
                .key(1, "RO access")
                .tips(VARIES)
                .does(
                        "Returns some members, and a cursor from which to go on.",
                        call -> MemberCommands.scan(
                                call, () -> members(call), (member, none) -> call.reply.bulk(member), 1));
    }

    private static Members members(Call call) {
        return Members.of(call.read(1, SetType.INSTANCE));
    }

    static void writeAll(Call call, Members members) {
        call.reply.set(members.size());
        members.forEach((member, none) -> call.reply.bulk(member));
    }

    private static void sadd(Call call) {
        Entry entry = call.write(1, SetType.INSTANCE);
        long added = SetType.INSTANCE.putAll(
                entry, Puts.of(call.count() - 2, index -> call.arg(index + 2), index -> CollectionType.NO_VALUE));
        if (added > 0) {
            call.notifyEvent(SADD, entry);
        }
        call.reply.integer(added);
    }

    private static void smove(Call call) {
        Entry source = call.write(1, SetType.INSTANCE);
        if (!source.exists()) {
            call.reply.bool(false);
            return;
        }
        Entry target = Call.typed(call.findOther(call.keyspace(), 2), SetType.INSTANCE);
        boolean present = Members.of(source).contains(call.arg(3));
        if (present && !call.arg(1).contentEquals(call.arg(2))) {
            boolean added = SetType.add(target.touch(), call.arg(3)); // This comes first, because only it can fail.
            CollectionType.remove(source, call.arg(3));
            KeyChanges.notifyRemoval(call, SREM, source);
            if (added) {
                call.notifyEvent(SADD, target);
            }
        }
        call.reply.bool(present);
    }

    private static void spop(Call call) {
        boolean counted = hasCount(call);
        long wanted = counted ? call.integerFrom(0, 2, "value is out of range, must be positive") : 1;
        Entry entry = call.write(1, SetType.INSTANCE);
        long count = Math.min(wanted, Members.of(entry).size());
        if (counted && count == Members.of(entry).size()) {
            writeAll(call, Members.of(entry));
            entry.delete();
        } else if (counted || count > 0) {
            if (counted) {
                call.reply.set(count);
            }
            for (long i = 0; i < count; i++) {
                Members.of(entry).visit(Members.of(entry).pick(), (member, none) -> {
                    call.reply.bulk(member);
                    CollectionType.remove(entry, member);
                });
            }
        } else {
            call.reply.nil();
        }
        if (count > 0) {
            KeyChanges.notifyRemoval(call, SPOP, entry);
        }
    }

    private static void smismember(Call call) {
        Members members = members(call);
        call.reply.array(call.count() - 2);
        for (int i = 2; i < call.count(); i++) {
            call.reply.bool(members.contains(call.arg(i)));
        }
    }

    private static void srandmember(Call call) {
        if (hasCount(call)) {
            long count = MemberCommands.signedCount(call);
            MemberCommands.pick(call, members(call), count, 1, (member, none) -> call.reply.bulk(member));
        } else {
            MemberCommands.pickOne(call, members(call));
        }
    }

    private static boolean hasCount(Call call) {
        if (call.count() > 3) {
            throw CommandException.syntax();
        }
        return call.count() == 3;
    }
}
