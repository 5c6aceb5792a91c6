package io.streu.commands.keys;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.Flag;
import io.streu.command.KeyChanges;
import io.streu.command.args.ExpiryUnit;
import io.streu.memory.Bytes;
import io.streu.persistence.rdb.DumpPayload;
import io.streu.session.Event;
import io.streu.store.Draft;
import io.streu.store.Entry;
import io.streu.store.ValueTypes;
import java.io.IOException;

/** Moving single values, in the encoding of snapshots. */
public final class DumpCommands {
    private static final int MAX_FREQUENCY = 255;

    private DumpCommands() {}

    public static void declare(CommandGroup group) {
        group.add("dump", 2, Flag.READONLY)
                .takes("key")
                .key(1, "RO access")
                .tips(Command.VARIES)
                .does("Returns a key's value in the encoding of snapshots.", DumpCommands::dump);
        group.add("restore", -4, Flag.WRITE, Flag.DENYOOM, Flag.DANGEROUS)
                .takes("key milliseconds payload [REPLACE] [ABSTTL] [IDLETIME seconds] [FREQ count]")
                .key(1, "OW update")
                .does("Makes a key from what DUMP returned, here or on Redis.", DumpCommands::restore);
    }

    private static void dump(Call call) {
        Entry entry = call.read(1);
        if (!entry.exists()) {
            call.reply.nil();
            return;
        }
        DumpPayload.dump(entry, call.reply::bulk);
    }

    private static void restore(Call call) {
        RestoreOptions options = RestoreOptions.parse(call);
        Entry entry = call.find(1);
        if (entry.exists() && !options.replace()) {
            throw new CommandException("BUSYKEY Target key name already exists.");
        }
        if (call.integer(2) < 0) {
            throw CommandException.because("Invalid TTL value, must be >= 0");
        }
        long expiresAt = call.integer(2) == 0 ? Entry.NEVER : options.unit().expiry(call, 2);
        Bytes payload = call.arg(3);
        requireReadable(payload, call.server.store.types());
        boolean hasExpired = expiresAt != Entry.NEVER && expiresAt <= call.nowMillis();
        try (Draft draft = entry.newDraft()) {
            // Room has been made for the payload's own size.
            DumpPayload.restore(
                    payload,
                    call.server.store.types(),
                    draft,
                    bytes -> call.requireRoom(call.keyspace(), bytes > payload.length() ? bytes : 0));
            if (hasExpired) {
                KeyChanges.delete(call, entry);
            } else {
                entry.set(draft, expiresAt);
                entry.restoreFrequency(options.frequency());
                call.notifyEvent(Event.RESTORE, entry);
            }
        } catch (IOException e) {
            throw CommandException.because("Bad data format");
        }
        call.reply.ok();
    }

    private static void requireReadable(Bytes payload, ValueTypes types) {
        if (!DumpPayload.hasValidFooter(payload)) {
            throw CommandException.because("DUMP payload version or checksum are wrong");
        }
        String unsupported = DumpPayload.unsupportedType(payload, types);
        if (unsupported != null) {
            throw CommandException.because("Bad data format: it is a " + unsupported + ", which Streu lacks");
        }
    }

    /** The frequency is -1 if none is given. */
    private record RestoreOptions(boolean replace, ExpiryUnit unit, int frequency) {
        static RestoreOptions parse(Call call) {
            boolean replace = false;
            ExpiryUnit unit = ExpiryUnit.PX;
            long idleSeconds = -1;
            long frequency = -1;
            for (int i = 4; i < call.count(); i++) {
                if (call.is(i, "replace")) {
                    replace = true;
                } else if (call.is(i, "absttl")) {
                    unit = ExpiryUnit.PXAT;
                } else if (call.is(i, "idletime") && i + 1 < call.count() && frequency < 0) {
                    idleSeconds = upTo(Long.MAX_VALUE, call.integer(++i), "Invalid IDLETIME value, must be >= 0");
                } else if (call.is(i, "freq") && i + 1 < call.count() && idleSeconds < 0) {
                    frequency = upTo(MAX_FREQUENCY, call.integer(++i), "Invalid FREQ value, must be >= 0 and <= 255");
                } else {
                    throw CommandException.syntax();
                }
            }
            return new RestoreOptions(replace, unit, (int) frequency);
        }

        private static long upTo(long max, long value, String complaint) {
            if (value < 0 || value > max) {
                throw CommandException.because(complaint);
            }
            return value;
        }
    }
}
