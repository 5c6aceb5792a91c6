package io.streu.commands.keys;

import io.streu.command.Call;
import io.streu.memory.Bytes;
import io.streu.memory.OutOfRoomException;
import io.streu.persistence.effect.StagedValue;
import io.streu.persistence.effect.ValueStream;
import io.streu.session.Job;
import io.streu.store.Entry;
import io.streu.store.Keyspace;
import io.streu.store.Structure;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * COPY of a large value. The copy is built in slices while other clients go on, and follows their changes to the
 * source. It gets its key in one step at the end, so the command takes effect at that moment.
 */
final class SlicedCopy implements Job {
    /** A source that is replaced more often than this meanwhile is copied at once, so that the command ends. */
    private static final int MAX_RESTARTS = 3;

    private final ValueStream stream;
    private final StagedValue copy;
    private final int restarts;
    private boolean hasCaughtUp;
    private @Nullable OutOfRoomException failure;

    private SlicedCopy(Entry source, Keyspace destination, int restarts) {
        this.stream = new ValueStream(source);
        this.copy = new StagedValue(destination, source.type(), source.type().codeOf(source));
        this.restarts = restarts;
    }

    /** Gives the target the source's value and expiry, or throws a {@link RetryException} if that takes more slices. */
    static void copy(Call call, Entry source, Entry target) {
        SlicedCopy earlier = call.session().job instanceof SlicedCopy job ? job : null;
        if (earlier != null && earlier.stream.isOf(source)) {
            earlier.proceed(call, source, target);
            return;
        }
        int restarts = earlier == null ? 0 : earlier.restarts + 1;
        call.session().endJob();
        call.requireRoom(target.keyspace(), source.usedBytes());
        if (source.largeStructure() != null
                && !call.session().isInExec
                && restarts <= MAX_RESTARTS
                && call.server.store.budgets().fitsBeside(source, target.keyspace())) {
            throw call.continueWith(new SlicedCopy(source, target.keyspace(), restarts));
        }
        target.copyFrom(source);
    }

    @Override
    public void step() {
        try {
            hasCaughtUp = stream.pump(Structure.SLICE_BYTES / 2, this::add);
        } catch (OutOfRoomException e) {
            failure = e;
        }
    }

    @Override
    public void close() {
        stream.close();
        copy.close();
    }

    private void proceed(Call call, Entry source, Entry target) {
        if (failure != null) {
            throw failure;
        }
        if (!hasCaughtUp) {
            call.requireRoom(target.keyspace(), Math.max(0, source.usedBytes() - copy.usedBytes()));
            throw call.continueWith(this);
        }
        stream.finish(this::add);
        try {
            target.set(copy.result(), source.expiresAt());
        } catch (IOException e) {
            throw unreadable(e);
        }
    }

    private void add(Bytes part) {
        try {
            copy.add(part);
        } catch (IOException e) {
            throw unreadable(e);
        }
    }

    private static IllegalStateException unreadable(IOException cause) {
        return new IllegalStateException("a type cannot read what it has written", cause);
    }
}
