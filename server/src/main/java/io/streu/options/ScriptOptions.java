package io.streu.options;

import io.streu.store.Store;
import java.util.ArrayList;
import java.util.List;

/** The limits on Lua scripts and functions. */
public final class ScriptOptions {
    static final List<Option<?>> ALL = new ArrayList<>();

    private static final MemoryDefaults DEFAULTS = new MemoryDefaults(Store.MACHINE_BYTES);

    public static final Option<Integer> BUSY_THRESHOLD = Option.declare(
            ALL,
            "busy-reply-threshold",
            Format.integer(0, Integer.MAX_VALUE),
            "5000",
            "After a script has run for so many milliseconds, other clients get BUSY. With 0 they wait.",
            Option.Trait.LIVE);
    public static final Option<Long> MEMORY_LIMIT = Option.declare(
            ALL,
            "lua-memory-limit",
            Format.bytes(1 << 20, 1 << 30),
            String.valueOf(DEFAULTS.luaBytes()),
            "The most memory that Lua may take on one thread, garbage included. A script that needs more fails."
                    + " By default, 1/64 of the container's or machine's memory, from 4 to 256 MB.",
            Option.Trait.LIVE,
            Option.Trait.COMPUTED_DEFAULT);
    public static final Option<Long> CACHE_SIZE = Option.declare(
            ALL,
            "script-cache-size",
            Format.bytes(64 << 10, 1 << 30),
            String.valueOf(DEFAULTS.scriptCacheBytes()),
            "The most source that the cache of scripts holds. Past that, scripts that have not run lately are forgotten."
                    + " By default, 1/128 of the container's or machine's memory, from 1 to 32 MB.",
            Option.Trait.LIVE,
            Option.Trait.COMPUTED_DEFAULT);

    private ScriptOptions() {}
}
