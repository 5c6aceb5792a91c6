package io.streu.command;

import static io.streu.command.Flag.DANGEROUS;

import java.util.Locale;
import java.util.stream.Stream;

/** A command's properties, under Redis's names and in the order in which {@code COMMAND} lists them. */
public enum Flag {
    WRITE,
    READONLY,
    /** May need memory, so it is refused past the limit. */
    DENYOOM,
    ADMIN,
    PUBSUB,
    NOSCRIPT,
    LOADING,
    STALE,
    SKIP_SLOWLOG,
    FAST,
    NO_AUTH,
    NO_ASYNC_LOADING,
    NO_MULTI,
    ALLOW_BUSY,
    MOVABLEKEYS,
    /** Not a flag to Redis but a category: it can hurt a busy server. */
    DANGEROUS,
    /** Nor is this: it is for operators, though it does no harm. */
    ADMIN_CATEGORY,
    /** Ours: it works on more than its own keys in the selected keyspace, so it takes every lock. */
    LOCKS_ALL,
    /** Ours: its handler locks the shards that it reads, one at a time. A transaction that has it takes every lock. */
    LOCKS_EACH,
    /** Ours: it takes constant time. Redis does not call it fast, since there it may free a large value. */
    QUICK,
    /** Ours: it changes the selected keyspace. */
    SELECTS,
    /** Ours: it ends the transaction, even when it is refused. */
    ENDS_TRANSACTION,
    /** Ours: it runs at once after MULTI. */
    NEVER_QUEUED,
    /** Ours: a RESP2 client may send it while subscribed, since it can tell this reply from a message. */
    WHILE_SUBSCRIBED;

    public static Flag[] with(Flag[] shared, Flag... more) {
        return Stream.concat(Stream.of(shared), Stream.of(more)).toArray(Flag[]::new);
    }

    public boolean isListed() {
        return compareTo(DANGEROUS) < 0;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
