package io.streu.commands.keys;

import static io.streu.command.Command.TO_ALL_SHARDS;
import static io.streu.command.Command.UNORDERED;
import static io.streu.command.Command.VARIES;
import static io.streu.command.Flag.DANGEROUS;
import static io.streu.command.Flag.LOCKS_ALL;
import static io.streu.command.Flag.READONLY;

import io.streu.command.Call;
import io.streu.command.CommandGroup;
import io.streu.command.args.ScanOptions;
import io.streu.memory.Bytes;
import io.streu.session.Glob;
import io.streu.store.Entry;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Listing keys. */
public final class ScanCommands {
    private ScanCommands() {}

    public static void declare(CommandGroup group) {
        group.add("keys", 2, READONLY, DANGEROUS, LOCKS_ALL)
                .takes("pattern")
                .tips(TO_ALL_SHARDS, UNORDERED)
                .does("Returns all keys that match. Other clients wait meanwhile, so prefer SCAN.", ScanCommands::keys);
        group.add("scan", -2, READONLY, LOCKS_ALL)
                .takes("cursor [MATCH pattern] [COUNT count] [TYPE type]")
                .tips(VARIES, "request_policy:special")
                .does("Returns some keys, and a cursor from which to go on.", ScanCommands::scan);
        group.add("randomkey", 1, READONLY, LOCKS_ALL)
                .tips(TO_ALL_SHARDS, VARIES)
                .does("Returns a key at random.", ScanCommands::randomkey);
    }

    private static void keys(Call call) {
        Bytes pattern = call.arg(1);
        Listing listing = new Listing(call, entry -> Glob.selects(pattern, entry.key()), visitor -> {
            call.scanner.forEach(call.keyspace(), visitor);
            return 0;
        });
        listing.count();
        listing.write();
    }

    private static void scan(Call call) {
        ScanOptions options = ScanOptions.parse(call, ScanOptions.cursor(call, 1), 2, true);
        Listing listing = new Listing(
                call,
                entry -> options.matches(entry.key()) && options.matchesType(entry),
                visitor -> call.scanner.scan(call.keyspace(), options.cursor(), options.count(), visitor));
        long next = listing.count();
        call.reply.array(2);
        call.reply.bulk(call.bytesOf(next));
        listing.write();
    }

    private static void randomkey(Call call) {
        Entry entry = call.scanner.random(call.keyspace());
        if (entry == null) {
            call.reply.nil();
        } else {
            call.reply.bulk(entry.key());
        }
    }

    /** Visits keys, the same ones each time while the locks are held, and returns the cursor after them. */
    private interface Walk {
        long run(Consumer<Entry> visitor);
    }

    /** An array's length comes first on the wire. Walking twice under the locks finds it without a copy of the keys. */
    private static final class Listing {
        private final Call call;
        private final Predicate<Entry> filter;
        private final Walk walk;
        private long keys;

        Listing(Call call, Predicate<Entry> filter, Walk walk) {
            this.call = call;
            this.filter = filter;
            this.walk = walk;
        }

        /** Returns the cursor after the walk. */
        long count() {
            return walk.run(entry -> keys += filter.test(entry) ? 1 : 0);
        }

        void write() {
            call.reply.array(keys);
            if (keys > 0) {
                walk.run(entry -> {
                    if (filter.test(entry)) {
                        call.reply.bulk(entry.key());
                    }
                });
            }
        }
    }
}
