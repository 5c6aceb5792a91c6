package io.streu.script;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.Dispatcher;
import io.streu.command.RunningScripts;
import io.streu.command.ScriptRequests;
import io.streu.script.lua.AbortException;
import io.streu.script.lua.Lua;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Runs the scripts and functions of one event loop: it admits one, calls it, watches its time and writes its result. */
final class Runner implements Dispatcher.Attachment {
    /** A script that ends sooner than this is never known to other threads. */
    private static final long MOMENT_NANOS = 1_000_000;

    private static final int MAX_SHOWN_WORDS = 32;

    final RedisApi api;
    private final Call call;
    private final RunningScripts running;
    private final ScriptRequests requests;
    private final LuaToReply results;
    private @Nullable Script script;
    private RunningScripts.@Nullable Run run;

    /** These are times at which the watchdog looked, so that a short script need not read the clock. */
    private long firstLookNanos;

    private long lastLookNanos;

    private Runner(Call call) {
        this.call = call;
        this.running = call.server.scripts;
        this.requests = new ScriptRequests(call);
        this.api = new RedisApi(call, requests);
        this.results = new LuaToReply(call);
    }

    static Runner of(Call call) {
        return call.dispatcher.attachment(Runner.class, Runner::new);
    }

    /** The number of keys that a request of EVAL's shape declares. */
    static int keyCountOf(Call call) {
        long keys = call.integer(2);
        CommandException.require(keys <= call.count() - 3, "Number of keys can't be greater than number of args");
        CommandException.require(keys >= 0, "Number of keys can't be negative");
        return (int) keys;
    }

    void releaseLocks() {
        requests.releaseLocks();
    }

    /** Answers the request by the function on top of the stack. */
    void run(Sandbox sandbox, Script next, boolean isReadOnly) {
        requests.begin(next.termsFor(call, isReadOnly));
        script = next;
        firstLookNanos = 0;
        try {
            int firstArgument = 3 + keyCountOf(call);
            pass(sandbox.lua, next, Sandbox.KEYS, 3, firstArgument);
            pass(sandbox.lua, next, Sandbox.ARGV, firstArgument, call.count());
            String error = sandbox.call(next.isFunction ? 2 : 0);
            if (error != null) {
                throw new CommandException(error + " script: " + next.name + ", on " + sandbox.errorPosition() + ".");
            }
            results.write(sandbox.lua, requests.isResp3());
        } finally {
            script = null;
            requests.end();
            if (run != null) {
                running.remove(run);
                run = null;
            }
        }
    }

    /** The watchdog of this event loop's Lua states. */
    void watch() {
        Script current = script;
        if (current == null) {
            return;
        }
        long now = System.nanoTime();
        if (firstLookNanos == 0) {
            firstLookNanos = now;
            lastLookNanos = now;
        } else if (now - lastLookNanos >= MOMENT_NANOS) {
            lastLookNanos = now;
            followOrders(current, now);
        }
    }

    @Override
    public void close() {
        requests.close();
    }

    private void followOrders(Script current, long nowNanos) {
        if (run == null) {
            List<String> words = IntStream.range(0, Math.min(call.count(), MAX_SHOWN_WORDS))
                    .mapToObj(call::quote)
                    .toList();
            run = new RunningScripts.Run(current.isFunction, current.name, words, firstLookNanos, requests::hasWritten);
            running.add(run);
            call.session().connection.sendRoundSoFar();
        }
        switch (running.orderFor(run, nowNanos)) {
            case GO_ON -> {}
            case SERVE_OTHERS -> call.session().connection.serveOthers();
            case STOP ->
                throw new AbortException("Script killed by user with " + (current.isFunction ? "FUNCTION" : "SCRIPT")
                        + " KILL... script: " + current.name + ".");
        }
    }

    /** Gives some of the request's arguments to a script as a global, or to a function as its argument. */
    private void pass(Lua lua, Script receiver, int name, int from, int to) {
        if (!receiver.isFunction) {
            lua.pushCopy(name);
        }
        lua.pushTable(to - from, 0);
        for (int i = from; i < to; i++) {
            lua.push(call.arg(i));
            lua.set(-2, i - from + 1);
        }
        if (!receiver.isFunction) {
            lua.set(Sandbox.GLOBALS);
        }
    }
}
