package io.streu.commands.keys;

import static io.streu.command.Command.SPLIT_BY_KEY;
import static io.streu.command.Command.SUMMED;
import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.LOCKS_ALL;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.Flag;
import io.streu.command.KeyChanges;
import io.streu.session.Event;
import io.streu.store.Entry;
import io.streu.store.Keyspace;
import java.util.function.IntFunction;

/** Commands on keys of any type. */
public final class KeyCommands {
    private KeyCommands() {}

    public static void declare(CommandGroup group) {
        onEachKey(group.add("del", -2, WRITE, Flag.QUICK), "RM delete")
                .does("Deletes keys and returns how many there were.", KeyCommands::del);
        onEachKey(group.add("unlink", -2, WRITE, FAST), "RM delete").does("The same as DEL.", KeyCommands::del);
        onEachKey(group.add("exists", -2, READONLY, FAST), "RO")
                .does("Returns how many of the keys exist.", call -> count(call, call::inspect));
        onEachKey(group.add("touch", -2, READONLY, FAST), "RO")
                .does("Uses keys as a read would, and returns how many exist.", call -> count(call, call::read));
        group.add("type", 2, READONLY, FAST)
                .takes("key")
                .key(1, "RO")
                .does(
                        "Returns the type of a key's value.",
                        call -> call.reply.simple(call.inspect(1).typeName()));
        ObjectCommands.declare(group);
        group.add("rename", 3, WRITE)
                .takes("key newkey")
                .key(1, "RW access delete")
                .key(2, "OW update")
                .does("Renames a key, replacing any key of the new name.", KeyCommands::rename);
        group.add("renamenx", 3, WRITE, FAST)
                .takes("key newkey")
                .key(1, "RW access delete")
                .key(2, "OW insert")
                .does("Renames a key unless the new name is taken.", KeyCommands::renamenx);
        group.add("copy", -3, WRITE, DENYOOM, LOCKS_ALL)
                .takes("source destination [DB db] [REPLACE]")
                .key(1, "RO access")
                .key(2, "OW update")
                .does("Copies a key with its expiry.", KeyCommands::copy);
        group.add("move", 3, WRITE, FAST, LOCKS_ALL)
                .takes("key db")
                .key(1, "RW access update")
                .does("Moves a key to another keyspace, unless it exists there.", KeyCommands::move);
    }

    private static Command onEachKey(Command command, String use) {
        return command.takes("key ...").keys(1, -1, 1, use).tips(SPLIT_BY_KEY, SUMMED);
    }

    private static void del(Call call) {
        int deleted = 0;
        for (int i = 1; i < call.count(); i++) {
            deleted += KeyChanges.delete(call, call.find(i)) ? 1 : 0;
        }
        call.reply.integer(deleted);
    }

    private static void count(Call call, IntFunction<Entry> lookUp) {
        int found = 0;
        for (int i = 1; i < call.count(); i++) {
            found += lookUp.apply(i).exists() ? 1 : 0;
        }
        call.reply.integer(found);
    }

    private static void rename(Call call) {
        Entry source = existingSource(call);
        if (!call.arg(1).contentEquals(call.arg(2))) {
            transfer(call, source, call.findOther(call.keyspace(), 2));
        }
        call.reply.ok();
    }

    private static void renamenx(Call call) {
        Entry source = existingSource(call);
        Entry target = call.findOther(call.keyspace(), 2);
        boolean free = !target.exists();
        if (free) {
            transfer(call, source, target);
        }
        call.reply.bool(free);
    }

    private static void move(Call call) {
        Keyspace destination = call.keyspaceAt(2);
        if (destination == call.keyspace()) {
            throw sameObject();
        }
        call.admitWrite(destination);
        Entry source = call.find(1);
        Entry target = call.findOther(destination, 1);
        boolean possible = source.exists() && !target.exists();
        if (possible) {
            if (source.keyspace().definition().budgetBytes()
                            + destination.definition().budgetBytes()
                    > 0) {
                call.requireRoom(destination, source.usedBytes());
            }
            transfer(call, source, target);
        }
        call.reply.bool(possible);
    }

    private static void copy(Call call) {
        Keyspace destination = call.keyspace();
        boolean replace = false;
        for (int i = 3; i < call.count(); i++) {
            if (call.is(i, "replace")) {
                replace = true;
            } else if (call.is(i, "db") && i + 1 < call.count()) {
                destination = call.keyspaceAt(++i);
            } else {
                throw CommandException.syntax();
            }
        }
        if (destination == call.keyspace() && call.arg(1).contentEquals(call.arg(2))) {
            throw sameObject();
        }
        call.admitWrite(destination);
        Entry source = call.session().job instanceof SlicedCopy ? call.find(1).touch() : call.read(1);
        Entry target = call.findOther(destination, 2);
        boolean possible = source.exists() && (replace || !target.exists());
        if (possible) {
            SlicedCopy.copy(call, source, target);
            call.notifyEvent(Event.COPY_TO, target);
        }
        call.reply.bool(possible);
    }

    private static Entry existingSource(Call call) {
        Entry source = call.find(1);
        if (!source.exists()) {
            throw CommandException.because("no such key");
        }
        return source;
    }

    private static void transfer(Call call, Entry source, Entry target) {
        boolean renamed = source.keyspace() == target.keyspace();
        target.moveFrom(source);
        call.notifyEvent(renamed ? Event.RENAME_FROM : Event.MOVE_FROM, source);
        call.notifyEvent(renamed ? Event.RENAME_TO : Event.MOVE_TO, target);
    }

    private static CommandException sameObject() {
        return CommandException.because("source and destination objects are the same");
    }
}
