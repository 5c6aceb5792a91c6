package io.streu.type.collection;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.KeyChanges;
import io.streu.command.args.ScanOptions;
import io.streu.memory.Bytes;
import io.streu.session.Event;
import io.streu.store.Entry;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** What the commands on hashes, sets and sorted sets have in common. */
public final class MemberCommands {
    /** A few bytes of request could otherwise hold a lock for as long as it takes to write gigabytes. */
    private static final long MAX_REPEATED_PICKS = 1 << 24;

    private MemberCommands() {}

    /** Removes the members that the arguments after the key name. */
    public static void remove(Call call, Entry entry, Event event) {
        int removed = 0;
        for (int i = 2; i < call.count(); i++) {
            removed += CollectionType.remove(entry, call.arg(i)) ? 1 : 0;
        }
        if (removed > 0) {
            KeyChanges.notifyRemoval(call, event, entry);
        }
        call.reply.integer(removed);
    }

    /** Answers a scan. The writer writes so many elements for each member. */
    public static void scan(Call call, Supplier<Members> collection, Members.Visitor writer, int elements) {
        long cursor = ScanOptions.cursor(call, 2);
        Members members = collection.get();
        ScanOptions options = ScanOptions.parse(call, cursor, members.size() == 0 ? call.count() : 3, false);
        long[] matches = {0};
        long next = members.scan(cursor, options.count(), (name, value) -> matches[0] += options.matches(name) ? 1 : 0);
        call.reply.array(2);
        call.reply.bulk(call.bytesOf(next));
        call.reply.array(elements * matches[0]);
        members.scan(cursor, options.count(), (name, value) -> {
            if (options.matches(name)) {
                writer.visit(name, value);
            }
        });
    }

    /** Answers HRANDFIELD or ZRANDMEMBER. The keyword asks for the values too. */
    public static void pickWithValues(
            Call call, String keyword, Supplier<Members> collection, Consumer<Bytes> valueWriter) {
        if (call.count() == 2) {
            pickOne(call, collection.get());
            return;
        }
        long count = signedCount(call);
        boolean withValues = call.is(3, keyword);
        if (call.count() > (withValues ? 4 : 3)) {
            throw CommandException.syntax();
        }
        if (withValues && Math.abs(count) > Long.MAX_VALUE / 2) {
            throw CommandException.because("value is out of range");
        }
        boolean nested = withValues && call.reply.isResp3();
        pick(call, collection.get(), count, withValues && !nested ? 2 : 1, (name, value) -> {
            if (nested) {
                call.reply.array(2);
            }
            call.reply.bulk(name);
            if (withValues) {
                valueWriter.accept(value);
            }
        });
    }

    public static long signedCount(Call call) {
        if (call.integer(2) == Long.MIN_VALUE) {
            throw CommandException.because(
                    "value is out of range, value must between " + -Long.MAX_VALUE + " and " + Long.MAX_VALUE);
        }
        return call.integer(2);
    }

    public static void pickOne(Call call, Members members) {
        if (members.size() == 0) {
            call.reply.nil();
        } else {
            members.visit(members.pick(), (name, value) -> call.reply.bulk(name));
        }
    }

    /**
     * Replies with an array of random members, which are distinct unless the count is negative. The writer writes so
     * many elements for each.
     */
    public static void pick(Call call, Members members, long count, int elements, Members.Visitor writer) {
        long size = members.size();
        long picks = count >= 0 || size == 0 ? Math.clamp(count, 0, size) : -count;
        if (count < 0 && picks > MAX_REPEATED_PICKS) {
            throw CommandException.because(
                    "value is out of range, at most " + MAX_REPEATED_PICKS + " repeats are allowed");
        }
        call.reply.array(picks * elements);
        if (count > 0 && picks > size / 4) {
            pickInOnePass(members, picks, writer);
            return;
        }
        Set<Long> seen = new HashSet<>();
        for (long left = picks; left > 0; ) {
            call.stopIfCutOff();
            long token = members.pick();
            if (count < 0 || seen.add(token)) {
                members.visit(token, writer);
                left--;
            }
        }
    }

    /** Selection sampling: each member is taken with the share of picks that are still to be made. */
    private static void pickInOnePass(Members members, long picks, Members.Visitor writer) {
        long[] unseen = {members.size()};
        long[] wanted = {picks};
        members.forEach((name, value) -> {
            if (ThreadLocalRandom.current().nextLong(unseen[0]--) < wanted[0]) {
                wanted[0]--;
                writer.visit(name, value);
            }
        });
    }
}
