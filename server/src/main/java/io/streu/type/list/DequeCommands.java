package io.streu.type.list;

import static io.streu.command.Flag.BLOCKING;
import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.NOSCRIPT;
import static io.streu.command.Flag.WRITE;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.KeyChanges;
import io.streu.command.KeyRange;
import io.streu.command.args.Blocking;
import io.streu.command.args.MultiPop;
import io.streu.memory.Bytes;
import io.streu.session.Event;
import io.streu.store.Entry;

/** Pushing to and popping from the ends of a list, with or without waiting. */
public final class DequeCommands {
    private enum End {
        LEFT("l", "head"),
        RIGHT("r", "tail");

        private final String letter;
        private final String label;

        @SuppressWarnings("ImmutableEnumChecker") // An event never changes.
        private final Event push;

        @SuppressWarnings("ImmutableEnumChecker")
        private final Event pop;

        End(String letter, String label) {
            this.letter = letter;
            this.label = label;
            this.push = new Event('l', letter + "push");
            this.pop = new Event('l', letter + "pop");
        }

        static End at(Call call, int index) {
            if (!call.is(index, "left") && !call.is(index, "right")) {
                throw CommandException.syntax();
            }
            return call.is(index, "left") ? LEFT : RIGHT;
        }
    }

    private static final String TAKEN = "RW access delete";
    private static final String MOVE_SYNTAX = "source destination <LEFT|RIGHT> <LEFT|RIGHT>";
    private static final String MULTI_POP_SYNTAX = "numkeys key ... <LEFT|RIGHT> [COUNT count]";

    private DequeCommands() {}

    public static void declare(CommandGroup group) {
        for (End end : End.values()) {
            group.add(end.letter + "push", -3, WRITE, DENYOOM, FAST)
                    .takes("key element ...")
                    .key(1, "RW insert")
                    .does(
                            "Adds elements at the " + end.label + ", and returns the length.",
                            call -> push(call, end, true));
            group.add(end.letter + "pushx", -3, WRITE, DENYOOM, FAST)
                    .takes("key element ...")
                    .key(1, "RW insert")
                    .does("Adds elements at the " + end.label + " if the list exists.", call -> push(call, end, false));
            group.add(end.letter + "pop", -2, WRITE, FAST)
                    .takes("key [count]")
                    .key(1, TAKEN)
                    .does("Removes elements from the " + end.label + " and returns them.", call -> pop(call, end));
            group.add("b" + end.letter + "pop", -3, WRITE, NOSCRIPT, BLOCKING)
                    .takes("key ... timeout")
                    .keys(1, -2, 1, TAKEN)
                    .does(
                            "Waits until one of the lists has an element, and pops its " + end.label + ".",
                            call -> blockingPop(call, end));
        }
        group.add("lmpop", -4, WRITE)
                .takes(MULTI_POP_SYNTAX)
                .keys(2, KeyRange.COUNTED, 1, TAKEN)
                .does("Pops elements from the first of the lists that has any.", call -> multiPop(call, false));
        group.add("blmpop", -5, WRITE, BLOCKING)
                .takes("timeout " + MULTI_POP_SYNTAX)
                .keys(3, KeyRange.COUNTED, 1, TAKEN)
                .does("As LMPOP, but waits for an element.", call -> multiPop(call, true));
        mover(group.add("lmove", 5, WRITE, DENYOOM), MOVE_SYNTAX)
                .does(
                        "Moves an element from an end of one list to an end of another.",
                        call -> move(call, End.at(call, 3), End.at(call, 4), Blocking.NO_WAIT));
        mover(group.add("blmove", 6, WRITE, DENYOOM, NOSCRIPT, BLOCKING), MOVE_SYNTAX + " timeout")
                .does(
                        "As LMOVE, but waits for an element.",
                        call -> move(call, End.at(call, 3), End.at(call, 4), Blocking.timeoutInSeconds(call, 5)));
        mover(group.add("rpoplpush", 3, WRITE, DENYOOM), "source destination")
                .does("The same as LMOVE with RIGHT LEFT.", call -> move(call, End.RIGHT, End.LEFT, Blocking.NO_WAIT));
        mover(group.add("brpoplpush", 4, WRITE, DENYOOM, NOSCRIPT, BLOCKING), "source destination timeout")
                .does(
                        "The same as BLMOVE with RIGHT LEFT.",
                        call -> move(call, End.RIGHT, End.LEFT, Blocking.timeoutInSeconds(call, 3)));
    }

    private static Command mover(Command command, String syntax) {
        return command.takes(syntax).key(1, TAKEN).key(2, "RW insert");
    }

    private static void push(Call call, End end, boolean creates) {
        Entry list = call.write(1, ListType.INSTANCE);
        if (!list.exists() && !creates) {
            call.reply.integer(0);
            return;
        }
        long size = ListType.size(list);
        ListType.insertAll(
                list,
                end == End.LEFT ? 0 : size,
                end == End.LEFT ? 0 : 1,
                call.count() - 2,
                index -> call.arg(index + 2));
        call.notifyEvent(end.push, list);
        call.reply.integer(size + call.count() - 2);
    }

    private static void pop(Call call, End end) {
        if (call.count() > 3) {
            throw call.wrongArity();
        }
        boolean hasCount = call.count() == 3;
        long count = hasCount ? call.integerFrom(0, 2, "value is out of range, must be positive") : 1;
        Entry list = call.write(1, ListType.INSTANCE);
        if (!list.exists() && hasCount) {
            call.reply.nilArray();
        } else if (!list.exists()) {
            call.reply.nil();
        } else {
            take(call, list, end, count, hasCount);
        }
    }

    private static void blockingPop(Call call, End end) {
        int last = call.count() - 1;
        takeWithKey(
                call,
                Blocking.firstOfType(call, 1, last, ListType.INSTANCE, Blocking.timeoutInSeconds(call, last)),
                end,
                1,
                false);
    }

    private static void multiPop(Call call, boolean blocks) {
        MultiPop pop = MultiPop.find(call, blocks, ListType.INSTANCE, "left", "right");
        takeWithKey(call, pop.index(), pop.isFromStart() ? End.LEFT : End.RIGHT, pop.count(), true);
    }

    private static void takeWithKey(Call call, int key, End end, long count, boolean asArray) {
        if (key == Blocking.NOTHING) {
            call.reply.nilArray();
        } else {
            call.reply.array(2);
            call.reply.bulk(call.arg(key));
            take(call, call.write(key, ListType.INSTANCE), end, count, asArray);
        }
    }

    /** Replies with up to so many elements from an end, and removes them. */
    private static void take(Call call, Entry list, End end, long count, boolean asArray) {
        long size = ListType.size(list);
        long taken = Math.min(count, size);
        long from = end == End.LEFT ? 0 : size - taken;
        if (asArray) {
            call.reply.array(taken);
        }
        if (taken > 0) {
            ListCommands.write(call, list, from, from + taken, end == End.RIGHT);
            ListType.remove(list, from, from + taken);
            KeyChanges.notifyRemoval(call, end.pop, list);
        }
    }

    private static void move(Call call, End from, End to, long timeoutMillis) {
        if (Blocking.firstOfType(call, 1, 2, ListType.INSTANCE, timeoutMillis) == Blocking.NOTHING) {
            if (Blocking.mayWait(call, timeoutMillis)) {
                call.reply.nilArray();
            } else {
                call.reply.nil();
            }
            return;
        }
        Entry source = call.find(1).touch();
        Entry target = call.arg(1).contentEquals(call.arg(2))
                ? source
                : Call.typed(call.findOther(call.keyspace(), 2).touch(), ListType.INSTANCE);
        Bytes element = copyOf(call, source, from == End.LEFT ? 0 : ListType.size(source) - 1);
        // The push comes first, because only it can fail.
        ListType.insert(target, to == End.LEFT ? 0 : ListType.size(target), element);
        call.notifyEvent(to.push, target);
        long index = from == End.LEFT ? 0 : ListType.size(source) - 1;
        ListType.remove(source, index, index + 1);
        KeyChanges.notifyRemoval(call, from.pop, source);
        call.reply.bulk(element);
    }

    private static Bytes copyOf(Call call, Entry list, long index) {
        Bytes[] copy = new Bytes[1];
        ListType.forEach(list, index, index + 1, false, element -> {
            Bytes bytes = element.spell(call);
            copy[0] = call.scratch(bytes.length());
            copy[0].write(0, bytes);
            return false;
        });
        return copy[0];
    }
}
