package io.streu.type.hash;

import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.KeyChanges;
import io.streu.command.args.ExpiryUnit;
import io.streu.memory.Bytes;
import io.streu.session.Event;
import io.streu.store.Entry;
import io.streu.type.collection.CollectionType;
import io.streu.type.collection.Members;
import io.streu.type.collection.Puts;
import java.util.function.LongPredicate;
import java.util.function.LongToIntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The expiry of a hash's fields, and the commands that read or set fields together with it. They follow Redis 8. */
public final class FieldExpiryCommands {
    private static final Event HEXPIRE = new Event('h', "hexpire");
    private static final Event HPERSIST = new Event('h', "hpersist");
    private static final String FIELDS = "FIELDS numfields field ...";
    private static final String NOT_POSITIVE = "Number of fields must be a positive integer";
    private static final String INVALID_COUNT = "invalid number of fields";

    /** The latest expiry that Redis lets a command set. */
    private static final long LATEST_MILLIS = (1L << 46) - 1;

    /** What the replies say of a field. */
    private static final int NO_FIELD = -2;

    private static final int NO_EXPIRY = -1;
    private static final int REFUSED = 0;
    private static final int CHANGED = 1;
    private static final int DELETED = 2;

    private FieldExpiryCommands() {}

    public static void declare(CommandGroup group) {
        declare(
                group,
                ExpiryUnit.EX,
                "hexpire",
                "httl",
                "seconds",
                "in so many seconds",
                "the seconds that fields have left");
        declare(
                group,
                ExpiryUnit.PX,
                "hpexpire",
                "hpttl",
                "milliseconds",
                "in so many milliseconds",
                "the milliseconds that fields have left");
        declare(
                group,
                ExpiryUnit.EXAT,
                "hexpireat",
                "hexpiretime",
                "unix-time-seconds",
                "at a time in seconds",
                "the times in seconds at which fields expire");
        declare(
                group,
                ExpiryUnit.PXAT,
                "hpexpireat",
                "hpexpiretime",
                "unix-time-milliseconds",
                "at a time in milliseconds",
                "the times in milliseconds at which fields expire");
        group.add("hpersist", -5, WRITE, FAST)
                .takes("key " + FIELDS)
                .key(1, "RW update")
                .does("Removes the expiries of fields.", FieldExpiryCommands::hpersist);
        group.add("hgetdel", -5, WRITE, FAST)
                .takes("key " + FIELDS)
                .key(1, "RW access delete")
                .does("Returns the values of fields and deletes them.", FieldExpiryCommands::hgetdel);
        group.add("hgetex", -5, WRITE, FAST)
                .takes("key [" + ExpiryUnit.SYNTAX + "|PERSIST] " + FIELDS)
                .key(1, "RW access update")
                .does("Returns the values of fields and changes their expiries.", FieldExpiryCommands::hgetex);
        group.add("hsetex", -6, WRITE, DENYOOM, FAST)
                .takes("key [FNX|FXX] [" + ExpiryUnit.SYNTAX + "|KEEPTTL] FIELDS numfields (field value) ...")
                .key(1, "RW update")
                .does("Sets fields with an expiry, if none or if all of them exist.", FieldExpiryCommands::hsetex);
    }

    private static void declare(
            CommandGroup group,
            ExpiryUnit unit,
            String setter,
            String getter,
            String amount,
            String when,
            String answer) {
        group.add(setter, -6, WRITE, FAST)
                .takes("key " + amount + " [NX|XX|GT|LT] " + FIELDS)
                .key(1, "RW update")
                .does("Makes fields expire " + when + ".", call -> hexpire(call, unit));
        Command command = group.add(getter, -5, READONLY, FAST)
                .takes("key " + FIELDS)
                .key(1, "RO access")
                .does("Returns " + answer + ".", call -> httl(call, unit));
        if (getter.endsWith("ttl")) {
            command.tips(Command.VARIES);
        }
    }

    private static void hexpire(Call call, ExpiryUnit unit) {
        Entry hash = HashCommands.write(call);
        long expiresAt = expiry(call, unit, 2);
        LongPredicate condition = switch (call.keyword(3)) {
            case "nx" -> old -> old == Entry.NEVER;
            case "xx" -> old -> old != Entry.NEVER;
            case "gt" -> old -> old != Entry.NEVER && expiresAt > old;
            case "lt" -> old -> old == Entry.NEVER || expiresAt < old;
            default -> old -> true;
        };
        int first = firstField(
                call, call.keyword(3).matches("nx|xx|gt|lt") ? 4 : 3, "Parameter `numFields` should be greater than 0");
        writeAll(call, expire(call, hash, first, expiresAt, condition));
    }

    private static void httl(Call call, ExpiryUnit unit) {
        Members fields = HashCommands.fields(call);
        int first = firstField(call, 2, NOT_POSITIVE);
        call.reply.array(call.count() - first);
        for (int i = first; i < call.count(); i++) {
            long expiresAt = fields.expiresAt(call.arg(i));
            call.reply.integer(
                    expiresAt != Entry.NEVER
                            ? unit.amountRoundedUp(call, expiresAt)
                            : fields.contains(call.arg(i)) ? NO_EXPIRY : NO_FIELD);
        }
    }

    private static void hpersist(Call call) {
        Entry hash = HashCommands.write(call);
        writeAll(call, persist(call, hash, firstField(call, 2, NOT_POSITIVE)));
    }

    private static void hgetdel(Call call) {
        Entry hash = HashCommands.write(call);
        takeValues(call, hash, firstField(call, 2, NOT_POSITIVE));
    }

    private static void hgetex(Call call) {
        Entry hash = HashCommands.write(call);
        ExpiryUnit unit = ExpiryUnit.namedAt(call, 2);
        boolean persists = call.is(2, "persist");
        int first = firstField(call, unit != null ? 4 : persists ? 3 : 2, INVALID_COUNT);
        if (unit != null && expiry(call, unit, 3) <= call.nowMillis()) {
            takeValues(call, hash, first);
            return;
        }
        if (unit != null) {
            expire(call, hash, first, expiry(call, unit, 3), old -> true);
        } else if (persists) {
            persist(call, hash, first);
        }
        call.reply.array(call.count() - first);
        for (int i = first; i < call.count(); i++) {
            call.reply.bulkOrNil(Members.of(hash).get(call.arg(i)));
        }
    }

    private static void hsetex(Call call) {
        SetOptions options = SetOptions.parse(call);
        Entry hash = HashCommands.write(call);
        int first = options.firstField();
        Puts fields = Puts.of(
                (call.count() - first) / 2, pair -> call.arg(first + 2 * pair), pair -> call.arg(first + 2 * pair + 1));
        Boolean mustExist = options.mustExist();
        if (mustExist != null
                && IntStream.range(0, fields.count())
                        .anyMatch(pair -> Members.of(hash).contains(fields.name(pair)) != mustExist)) {
            call.reply.bool(false);
            return;
        }
        if (options.expiresAt() > Entry.NEVER && options.expiresAt() <= call.nowMillis()) {
            IntStream.range(0, fields.count()).forEach(pair -> CollectionType.remove(hash, fields.name(pair)));
            call.notifyEvent(HashCommands.HSET, hash);
            KeyChanges.notifyRemoval(call, HashCommands.HDEL, hash);
        } else {
            ExpiringFields.put(hash, fields, options.expiresAt());
            call.notifyEvent(HashCommands.HSET, hash);
            if (options.expiresAt() > Entry.NEVER) {
                call.notifyEvent(HEXPIRE, hash);
            }
        }
        call.reply.bool(true);
    }

    /** Sets the expiry of those fields whose old expiry meets a condition, or deletes them if it has come. Returns the result for each. */
    private static int[] expire(Call call, Entry hash, int first, long expiresAt, LongPredicate condition) {
        if (expiresAt > call.nowMillis()) {
            return change(call, hash, first, expiresAt, old -> condition.test(old) ? CHANGED : REFUSED);
        }
        int[] results = new int[call.count() - first];
        for (int i = 0; i < results.length; i++) {
            Bytes field = call.arg(first + i);
            Members fields = Members.of(hash);
            results[i] = !fields.contains(field)
                    ? NO_FIELD
                    : condition.test(fields.expiresAt(field)) && CollectionType.remove(hash, field) ? DELETED : REFUSED;
        }
        if (IntStream.of(results).anyMatch(result -> result == DELETED)) {
            KeyChanges.notifyRemoval(call, HashCommands.HDEL, hash);
        }
        return results;
    }

    private static int[] persist(Call call, Entry hash, int first) {
        return change(call, hash, first, Entry.NEVER, old -> old == Entry.NEVER ? NO_EXPIRY : CHANGED);
    }

    /** Gives an expiry to the fields for whose old one the judge answers {@link #CHANGED}. */
    private static int[] change(Call call, Entry hash, int first, long expiresAt, LongToIntFunction judge) {
        int[] results = new int[call.count() - first];
        NewExpiries.Condition condition = (index, fields) -> {
            Bytes field = call.arg(first + index);
            results[index] = fields.contains(field) ? judge.applyAsInt(fields.expiresAt(field)) : NO_FIELD;
            return results[index] == CHANGED;
        };
        // A packed hash would be copied into a table, which is wasted if no field changes.
        if (IntStream.range(0, results.length).anyMatch(index -> condition.admits(index, Members.of(hash)))) {
            HashType.INSTANCE.setExpiries(
                    hash, new NewExpiries(results.length, index -> call.arg(first + index), expiresAt, condition));
            call.notifyEvent(expiresAt == Entry.NEVER ? HPERSIST : HEXPIRE, hash);
        }
        return results;
    }

    private static void takeValues(Call call, Entry hash, int first) {
        boolean hasRemoved = false;
        call.reply.array(call.count() - first);
        for (int i = first; i < call.count(); i++) {
            call.reply.bulkOrNil(Members.of(hash).get(call.arg(i)));
            hasRemoved |= CollectionType.remove(hash, call.arg(i));
        }
        if (hasRemoved) {
            KeyChanges.notifyRemoval(call, HashCommands.HDEL, hash);
        }
    }

    /** Checks the keyword FIELDS at an index and the count after it, and returns the index of the first field. */
    private static int firstField(Call call, int index, String notPositive) {
        if (!call.is(index, "fields") || index + 1 == call.count()) {
            throw CommandException.because("Mandatory argument FIELDS is missing or not at the right position");
        }
        if (call.integerFrom(1, index + 1, notPositive) != call.count() - index - 2) {
            throw CommandException.because("The `numfields` parameter must match the number of arguments");
        }
        return index + 2;
    }

    /** The time 0 becomes 1, which is as long past and does not mean never. */
    private static long expiry(Call call, ExpiryUnit unit, int index) {
        if (call.integer(index) < 0) {
            throw CommandException.because("invalid expire time, must be >= 0");
        }
        if (unit.expiry(call, index) > LATEST_MILLIS) {
            throw ExpiryUnit.invalid(call);
        }
        return Math.max(1, unit.expiry(call, index));
    }

    private static void writeAll(Call call, int[] results) {
        call.reply.array(results.length);
        IntStream.of(results).forEach(call.reply::integer);
    }

    /** The options of HSETEX. With neither FNX nor FXX, {@code mustExist} is null. */
    private record SetOptions(@Nullable Boolean mustExist, long expiresAt, int firstField) {
        static SetOptions parse(Call call) {
            Boolean mustExist = null;
            long expiresAt = Entry.NEVER;
            int i = 2;
            for (; i < call.count() && !call.is(i, "fields"); i++) {
                ExpiryUnit unit = ExpiryUnit.namedAt(call, i);
                if (unit != null || call.is(i, "keepttl")) {
                    CommandException.require(
                            expiresAt == Entry.NEVER,
                            "Only one of EX, PX, EXAT, PXAT or KEEPTTL arguments can be specified");
                    expiresAt = unit == null ? ExpiringFields.KEEP : expiry(call, unit, ++i);
                } else {
                    CommandException.require(
                            call.is(i, "fnx") || call.is(i, "fxx"), "unknown argument: " + call.quote(i));
                    CommandException.require(mustExist == null, "Only one of FXX or FNX arguments can be specified");
                    mustExist = call.is(i, "fxx");
                }
            }
            if (i + 1 >= call.count()
                    || call.integerFrom(1, i + 1, INVALID_COUNT) != (call.count() - i - 2) / 2
                    || (call.count() - i) % 2 != 0) {
                throw call.wrongArity();
            }
            return new SetOptions(mustExist, expiresAt, i + 2);
        }
    }
}
