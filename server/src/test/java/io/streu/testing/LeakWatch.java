package io.streu.testing;

import io.netty.util.LeakPresenceDetector;
import io.streu.memory.MemoryChecker;
import java.util.List;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Fails every test class that has misused memory off the heap, on any thread, or has not released a buffer of ours or of Netty's. */
public final class LeakWatch implements BeforeAllCallback {
    /** The store closes last, after the class's own fields. */
    @Override
    public void beforeAll(ExtensionContext context) {
        if (MemoryChecker.ON && context.getRequiredTestClass().getEnclosingClass() == null) {
            context.getStore(ExtensionContext.Namespace.GLOBAL).put(LeakWatch.class, (AutoCloseable) LeakWatch::check);
        }
    }

    private static void check() {
        List<AssertionError> findings = MemoryChecker.takeFindings();
        LeakPresenceDetector.check();
        if (!findings.isEmpty()) {
            throw new AssertionError(findings.size() + " findings of the memory checker", findings.getFirst());
        }
    }
}
