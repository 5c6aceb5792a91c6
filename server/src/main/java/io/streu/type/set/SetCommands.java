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
import io.streu.session.Event;
import io.streu.store.Entry;
import io.streu.store.Members;
import io.streu.store.Type;
import io.streu.type.collection.MemberCommands;

/** Sets: distinct members, under one key. */
public final class SetCommands {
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
                        call -> MemberCommands.remove(call, Type.SET, Event.SREM));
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
                .does("Returns all members.", call -> call.reply.names(members(call)));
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
                        call -> MemberCommands.scan(call, Type.SET));
    }

    private static Members members(Call call) {
        return call.read(1, Type.SET).members();
    }

    private static void sadd(Call call) {
        Entry entry = call.write(1, Type.SET);
        int added = 0;
        for (int i = 2; i < call.count(); i++) {
            added += entry.edit().add(call.arg(i)) ? 1 : 0;
        }
        if (added > 0) {
            call.notifyEvent(Event.SADD, entry);
        }
        call.reply.integer(added);
    }

    private static void smove(Call call) {
        Entry source = call.write(1, Type.SET);
        if (!source.exists()) {
            call.reply.bool(false);
            return;
        }
        Entry target = Call.typed(call.findOther(call.keyspace(), 2), Type.SET);
        boolean present = source.members().contains(call.arg(3));
        if (present && !call.arg(1).contentEquals(call.arg(2))) {
            boolean added = target.touch().edit().add(call.arg(3)); // first, since it may fail for lack of memory
            source.edit().remove(call.arg(3));
            MemberCommands.announceRemoval(call, Event.SREM, source);
            if (added) {
                call.notifyEvent(Event.SADD, target);
            }
        }
        call.reply.bool(present);
    }

    private static void spop(Call call) {
        boolean counted = hasCount(call);
        if (counted && call.arg(2).toLong(-1) < 0) {
            throw CommandException.because("value is out of range, must be positive");
        }
        Entry entry = call.write(1, Type.SET);
        long count = Math.min(counted ? call.integer(2) : 1, entry.members().size());
        if (counted && count == entry.members().size()) {
            call.reply.names(entry.members());
            entry.delete();
        } else if (counted || count > 0) {
            if (counted) {
                call.reply.set(count);
            }
            for (long i = 0; i < count; i++) {
                entry.members().visit(entry.members().pick(), (member, none) -> {
                    call.reply.bulk(member);
                    entry.edit().remove(member);
                });
            }
        } else {
            call.reply.nil();
        }
        if (count > 0) {
            MemberCommands.announceRemoval(call, Event.SPOP, entry);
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
