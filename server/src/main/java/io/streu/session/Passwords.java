package io.streu.session;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.streu.memory.Bytes;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import org.jspecify.annotations.Nullable;

/** The one password, of Redis's user {@code default}. Thread-safe. */
public final class Passwords {
    private static final int MAX_BYTES = 64 << 10;

    private volatile byte @Nullable [] digest;

    /** Sets the password; an empty one means none. Clients that are connected stay authenticated. */
    public void set(String password) {
        digest = password.isEmpty() ? null : digest(password.getBytes(UTF_8));
    }

    public boolean isRequired() {
        return digest != null;
    }

    public boolean locksOut(Session session) {
        return !session.authenticated && isRequired();
    }

    /** Compares digests, in a time that tells nothing about the password, not even its length. */
    public boolean admits(byte[] attempt) {
        byte[] expected = digest;
        return expected == null || MessageDigest.isEqual(expected, digest(attempt));
    }

    /** Answers whether the password was right. */
    public boolean logIn(Session session, Bytes attempt) {
        boolean isRight = admits(attempt.length() <= MAX_BYTES ? attempt.toArray() : new byte[0]);
        session.authenticated |= isRight;
        return isRight;
    }

    private static byte[] digest(byte[] password) {
        try {
            return MessageDigest.getInstance("SHA-256").digest(password);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java has SHA-256", e);
        }
    }
}
