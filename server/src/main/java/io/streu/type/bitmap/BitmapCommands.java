package io.streu.type.bitmap;

import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.KeyChanges;
import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.session.Event;
import io.streu.store.Entry;
import io.streu.type.string.StringCommands;
import io.streu.type.string.StringType;

/** Setting, counting, finding and combining the bits of strings. */
public final class BitmapCommands {
    static final Event SETBIT = new Event('$', "setbit");
    private static final Event SET = new Event('$', "set");

    private BitmapCommands() {}

    public static void declare(CommandGroup group) {
        group.add("setbit", 4, WRITE, DENYOOM)
                .takes("key offset bit")
                .key(1, "RW access update")
                .does("Sets or clears a bit of a string, and returns the old bit.", BitmapCommands::setbit);
        group.add("getbit", 3, READONLY, FAST)
                .takes("key offset")
                .key(1, "RO access")
                .does("Returns a bit of a string.", BitmapCommands::getbit);
        group.add("bitcount", -2, READONLY)
                .takes("key [start end [BYTE|BIT]]")
                .key(1, "RO access")
                .does("Counts the bits that are set in a string, or in a part of it.", BitmapCommands::bitcount);
        group.add("bitpos", -3, READONLY)
                .takes("key bit [start [end [BYTE|BIT]]]")
                .key(1, "RO access")
                .does("Returns the offset of the first bit that is 1, or that is 0.", BitmapCommands::bitpos);
        group.add("bitop", -4, WRITE, DENYOOM)
                .takes("<AND|OR|XOR|NOT> destination key ...")
                .key(2, "OW update")
                .keys(3, -1, 1, "RO access")
                .does("Combines strings bit by bit, stores the result and returns its length.", BitmapCommands::bitop);
    }

    /** Checks the offset of a bit, which is given in units of so many bits. */
    static long offset(Call call, Bytes digits, int unitBits) {
        long units = digits.toLong(-1);
        if (units < 0 || units > (8L * call.server.limits.maxBulkBytes() - 1) / unitBits) {
            throw CommandException.because("bit offset is not an integer or out of range");
        }
        return units * unitBits;
    }

    private static void setbit(Call call) {
        Bitfield field = new Bitfield(false, 1, offset(call, call.arg(2), 1));
        long bit = call.arg(3).toLong(-1);
        if (bit != 0 && bit != 1) {
            throw CommandException.because("bit is not an integer or out of range");
        }
        Entry entry = call.write(1, StringType.INSTANCE);
        long old = field.read(entry);
        if (old != bit || field.endByte() > entry.length()) {
            StringCommands.admitRange(call, entry, 0, field.endByte());
            field.write(entry, bit);
            call.notifyEvent(SETBIT, entry);
        }
        call.reply.integer(old);
    }

    private static void getbit(Call call) {
        long offset = offset(call, call.arg(2), 1);
        Entry entry = call.read(1, StringType.INSTANCE);
        call.reply.integer(entry.exists() ? Bits.get(entry.bytes(), offset) : 0);
    }

    private static void bitcount(Call call) {
        Entry entry = call.read(1, StringType.INSTANCE);
        if (!entry.exists()) {
            call.reply.integer(0);
            return;
        }
        if (call.count() == 3 || call.count() > 5) {
            throw CommandException.syntax();
        }
        long start = call.count() > 2 ? call.integer(2) : 0;
        long end = call.count() > 2 ? call.integer(3) : -1;
        if (start < 0 && start > end) {
            call.reply.integer(0);
            return;
        }
        Range range = Range.of(start, end, unitBits(call, 4), entry.length());
        call.reply.integer(range.isEmpty() ? 0 : Bits.count(entry.bytes(), range.from(), range.to()));
    }

    private static void bitpos(Call call) {
        long bit = call.integer(2);
        if (bit != 0 && bit != 1) {
            throw CommandException.because("The bit argument must be 1 or 0.");
        }
        Entry entry = call.read(1, StringType.INSTANCE);
        if (!entry.exists()) {
            call.reply.integer(bit == 1 ? -1 : 0);
            return;
        }
        if (call.count() > 6) {
            throw CommandException.syntax();
        }
        boolean hasEnd = call.count() > 4;
        long start = call.count() > 3 ? call.integer(3) : 0;
        int unitBits = unitBits(call, 5);
        Range range = Range.of(start, hasEnd ? call.integer(4) : -1, unitBits, entry.length());
        if (range.isEmpty()) {
            call.reply.integer(-1);
            return;
        }
        long found = Bits.find(entry.bytes(), (int) bit, range.from(), range.to());
        // Unless the range has an end, the string counts as followed by zeros.
        call.reply.integer(found < 0 && bit == 0 && !hasEnd ? range.to() : found);
    }

    private static int unitBits(Call call, int index) {
        if (index >= call.count() || call.is(index, "byte")) {
            return Byte.SIZE;
        }
        if (call.is(index, "bit")) {
            return 1;
        }
        throw CommandException.syntax();
    }

    private static void bitop(Call call) {
        BitOperation operation = switch (call.keyword(1)) {
            case "and" -> BitOperation.AND;
            case "or" -> BitOperation.OR;
            case "xor" -> BitOperation.XOR;
            case "not" -> BitOperation.NOT;
            default -> throw CommandException.syntax();
        };
        if (operation == BitOperation.NOT && call.count() != 4) {
            throw CommandException.because("BITOP NOT must be called with a single source key.");
        }
        int length = 0;
        for (int i = 3; i < call.count(); i++) {
            length = Math.max(length, call.read(i, StringType.INSTANCE).length());
        }
        if (length == 0) {
            KeyChanges.delete(call, call.find(2));
        } else {
            store(call, operation, length);
        }
        call.reply.integer(length);
    }

    /** The result is built apart, because the destination may be one of the sources. */
    private static void store(Call call, BitOperation operation, int length) {
        Entry old = call.find(2);
        long growth = length - (old.exists() ? old.ownBytes() : 0);
        if (growth > 0) {
            call.requireGrowth(old, growth);
        }
        try (Buffer buffer = new Buffer(length)) {
            Bytes result = buffer.view();
            Bytes empty = new Bytes();
            result.clear(0, length);
            for (int i = 3; i < call.count(); i++) {
                Entry source = call.find(i);
                BitOperation step = i == 3 && operation == BitOperation.AND ? BitOperation.OR : operation;
                step.apply(result, source.exists() ? source.bytes() : empty);
            }
            Entry destination = call.find(2).touch();
            destination.set(result, Entry.NEVER);
            call.notifyEvent(SET, destination);
        }
    }

    /** The bits from one offset up to, but not including, another. */
    private record Range(long from, long to) {
        /** The start and the end are inclusive, and count from the end of the string when they are negative. */
        static Range of(long start, long end, int unitBits, int lengthBytes) {
            long units = 8L * lengthBytes / unitBits;
            long first = Math.clamp(start < 0 ? units + start : start, 0, units);
            long last = Math.min(units - 1, Math.max(0, end < 0 ? units + end : end));
            return new Range(first * unitBits, (last + 1) * unitBits);
        }

        boolean isEmpty() {
            return from >= to;
        }
    }
}
