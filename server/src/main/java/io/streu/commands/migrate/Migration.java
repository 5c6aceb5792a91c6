package io.streu.commands.migrate;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.KeyChanges;
import io.streu.command.RetryException;
import io.streu.session.Job;
import io.streu.store.Entry;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The state of one MIGRATE between the runs of its request. Each run settles the last round and starts the next.
 *
 * <p>A key is deleted only under its lock, after the target has taken its present value. Whatever fails, each key is
 * therefore on at least one of the two servers. As in Redis, one key's error does not hold back the others.
 */
final class Migration implements Job {
    /** A round takes no further key once it holds this much. */
    private static final int ROUND_BYTES = 4 << 20;

    /** How often a key's value is sent before the migration gives up on it. */
    private static final int MAX_SENDS = 4;

    private final MigrateOptions options;
    private final KeysInFlight inFlight;
    private final List<Shipment> round = new ArrayList<>();

    /** The keys that have changed or gone since the target took them. */
    private final Deque<Shipment> outdated = new ArrayDeque<>();

    private @Nullable Exchange exchange;
    private @Nullable String firstError;
    private int nextKey;
    private boolean hasFoundKey;

    Migration(MigrateOptions options, KeysInFlight inFlight) {
        this.options = options;
        this.inFlight = inFlight;
        this.nextKey = options.firstKey();
    }

    /** Replies, or throws a {@link RetryException} that parks the client until a round is over. */
    void proceed(Call call) {
        var unused = call.continueWith(this); // From here on the session closes this job, however the request ends.
        Exchange last = exchange;
        if (last != null && !last.done.isDone()) {
            throw new RetryException(last.done);
        }
        if (last == null || settle(call, last)) {
            load(call);
        }
        if (!round.isEmpty()) {
            Exchange next = new Exchange(options, round);
            next.start();
            exchange = next;
            throw new RetryException(next.done);
        }
        if (firstError != null) {
            throw new CommandException(firstError);
        }
        call.reply.simple(hasFoundKey ? "OK" : "NOKEY");
    }

    @Override
    public void close() {
        outdated.forEach(Shipment::close);
        if (exchange == null) {
            round.forEach(Shipment::close);
        } else {
            exchange.cancel();
            var unused = exchange.done.thenRun(() -> round.forEach(Shipment::close));
        }
    }

    /** Acts on the target's answers, and says whether the migration can go on. */
    private boolean settle(Call call, Exchange finished) {
        exchange = null;
        for (Shipment shipment : round) {
            if (mustSendAgain(call, shipment)) {
                shipment.unload();
                outdated.add(shipment);
            } else {
                shipment.close();
            }
        }
        round.clear();
        note(finished.failure());
        return finished.failure() == null;
    }

    /** Deletes the key here if the target has it as it is now. */
    private boolean mustSendAgain(Call call, Shipment shipment) {
        if (shipment.answer == null) {
            return false;
        }
        String error = Exchange.errorIn(shipment.answer);
        note(error);
        if (error != null || shipment.claim == null || shipment.isDeletion()) {
            return false;
        }
        Entry entry = call.find(shipment.index);
        if (entry.exists() && !shipment.claim.hasChanged()) {
            KeyChanges.delete(call, entry);
            return false;
        }
        return true;
    }

    private void load(Call call) {
        long bytes = 0;
        while (bytes < ROUND_BYTES && !outdated.isEmpty()) {
            bytes += reload(call, outdated.element());
            outdated.remove();
        }
        for (; bytes < ROUND_BYTES && nextKey < options.endKey(); nextKey++) {
            Entry entry = call.read(nextKey);
            if (!entry.exists()) {
                continue;
            }
            KeysInFlight.Claim claim = options.copies() ? null : inFlight.claim(call.server.store, entry);
            if (options.copies() || claim != null) {
                hasFoundKey = true;
                bytes += add(call, new Shipment(nextKey, claim), entry);
            } else if (round.isEmpty()) {
                note("ERR key '" + call.quote(nextKey) + "' is being migrated by another client");
            } else {
                return; // The claim may be this round's own, if the request names the key twice.
            }
        }
    }

    private long reload(Call call, Shipment shipment) {
        Entry entry = call.find(shipment.index);
        if (entry.exists() && shipment.sends() >= MAX_SENDS) {
            note("ERR key '" + call.quote(shipment.index) + "' kept changing while it was migrated, so it stays here;"
                    + " the target may have an older value");
            shipment.close();
            return 0;
        }
        return add(call, shipment, entry);
    }

    private long add(Call call, Shipment shipment, Entry entry) {
        round.add(shipment); // This comes first, so that the shipment is closed if the dump runs out of memory.
        shipment.load(entry, call.nowMillis());
        return shipment.bytes();
    }

    private void note(@Nullable String error) {
        if (firstError == null) {
            firstError = error;
        }
    }
}
