package io.streu.commands.keys;

import static io.streu.command.Command.TO_ALL_SHARDS;
import static io.streu.command.Command.UNORDERED;
import static io.streu.command.Command.VARIES;
import static io.streu.command.Flag.DANGEROUS;
import static io.streu.command.Flag.LOCKS_ALL;
import static io.streu.command.Flag.READONLY;

import io.streu.command.Call;
import io.streu.command.CommandGroup;
import io.streu.command.Flag;
import io.streu.command.args.ScanOptions;
import io.streu.memory.Bytes;
import io.streu.session.Glob;
import io.streu.store.Entry;

/** Listing keys. */
public final class ScanCommands {
    private ScanCommands() {}

    public static void declare(CommandGroup group) {
        group.add("keys", 2, READONLY, DANGEROUS, LOCKS_ALL)
                .takes("pattern")
                .tips(TO_ALL_SHARDS, UNORDERED)
                .does("Returns all keys that match. Other clients wait meanwhile, so prefer SCAN.", ScanCommands::keys);
        group.add("scan", -2, READONLY, Flag.LOCKS_EACH)
                .takes("cursor [MATCH pattern] [COUNT count] [TYPE type]")
                .tips(VARIES, "request_policy:special")
                .does("Returns some keys, and a cursor from which to go on.", ScanCommands::scan);
        group.add("randomkey", 1, READONLY, LOCKS_ALL)
                .tips(TO_ALL_SHARDS, VARIES)
                .does("Returns a key at random.", ScanCommands::randomkey);
    }

    /** An array's length comes first on the wire. Walking twice under the locks finds it without a copy of the keys. */
    private static void keys(Call call) {
        Bytes pattern = call.arg(1);
        long[] matches = {0};
        call.scanner.forEach(call.keyspace(), entry -> matches[0] += Glob.selects(pattern, entry.key()) ? 1 : 0);
        call.reply.array(matches[0]);
        if (matches[0] > 0) {
            call.scanner.forEach(call.keyspace(), entry -> {
                if (Glob.selects(pattern, entry.key())) {
                    call.reply.bulk(entry.key());
                }
            });
        }
    }

    private static void scan(Call call) {
        ScanOptions options = ScanOptions.parse(call, ScanOptions.cursor(call, 1), 2, true);
        try (ScanPage page = new ScanPage(call, options)) {
            long next = call.scanner.scan(call.keyspace(), options.cursor(), options.count(), page);
            call.reply.array(2);
            call.reply.bulk(call.bytesOf(next));
            page.write();
        }
    }

    private static void randomkey(Call call) {
        Entry entry = call.scanner.random(call.keyspace());
        if (entry == null) {
            call.reply.nil();
        } else {
            call.reply.bulk(entry.key());
        }
    }
}
