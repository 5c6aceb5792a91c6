package io.streu.command;

import io.streu.memory.Bytes;
import io.streu.snapshot.DumpPayload;
import io.streu.store.Entry;
import java.io.IOException;

/** Moving single values, in the encoding of snapshots. */
final class DumpCommands {
    private static final int MAX_FREQUENCY = 255;

    private DumpCommands() {}

    static void declare(Family family) {
        family.add("dump", 2, Flag.READONLY)
                .takes("key")
                .key(1, "RO access")
                .tips(Command.VARIES)
                .does("Returns a key's value in the encoding of snapshots.", DumpCommands::dump);
        family.add("restore", -4, Flag.WRITE, Flag.DENYOOM, Flag.DANGEROUS)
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
            throw new Refusal("BUSYKEY Target key name already exists.");
        }
        if (call.integer(2) < 0) {
            throw Refusal.because("Invalid TTL value, must be >= 0");
        }
        long expiresAt = call.integer(2) == 0 ? Entry.NEVER : options.lifetime().expiry(call, 2);
        try {
            long bytes = measure(call.arg(3));
            if (expiresAt != Entry.NEVER && expiresAt <= call.nowMillis()) {
                KeyCommands.delete(call, entry);
            } else {
                call.requireRoom(call.keyspace(), bytes > call.arg(3).length() ? bytes : 0);
                entry.delete();
                DumpPayload.restore(call.arg(3), entry, expiresAt);
                entry.restoreFrequency(options.frequency());
                call.announce(Event.RESTORE, entry);
            }
        } catch (IOException e) {
            throw Refusal.because("Bad data format");
        }
        call.reply.ok();
    }

    private static long measure(Bytes payload) throws IOException {
        if (!DumpPayload.hasValidFooter(payload)) {
            throw Refusal.because("DUMP payload version or checksum are wrong");
        }
        if (DumpPayload.foreignType(payload) != null) {
            throw Refusal.because("Bad data format: it is a " + DumpPayload.foreignType(payload) + ", which Streu lacks");
        }
        return DumpPayload.measure(payload);
    }

    /** The frequency is -1 if none is given. */
    private record RestoreOptions(boolean replace, Lifetime lifetime, int frequency) {
        static RestoreOptions parse(Call call) {
            boolean replace = false;
            Lifetime lifetime = Lifetime.PX;
            long idleSeconds = -1;
            long frequency = -1;
            for (int i = 4; i < call.count(); i++) {
                if (call.is(i, "replace")) {
                    replace = true;
                } else if (call.is(i, "absttl")) {
                    lifetime = Lifetime.PXAT;
                } else if (call.is(i, "idletime") && i + 1 < call.count() && frequency < 0) {
                    idleSeconds = upTo(Long.MAX_VALUE, call.integer(++i), "Invalid IDLETIME value, must be >= 0");
                } else if (call.is(i, "freq") && i + 1 < call.count() && idleSeconds < 0) {
                    frequency = upTo(MAX_FREQUENCY, call.integer(++i), "Invalid FREQ value, must be >= 0 and <= 255");
                } else {
                    throw Refusal.syntax();
                }
            }
            return new RestoreOptions(replace, lifetime, (int) frequency);
        }

        private static long upTo(long max, long value, String complaint) {
            if (value < 0 || value > max) {
                throw Refusal.because(complaint);
            }
            return value;
        }
    }
}
