package io.streu.type.sort;

import io.streu.command.Call;
import io.streu.hash.Key;
import io.streu.memory.Bytes;
import io.streu.session.Event;
import io.streu.store.Entry;
import io.streu.type.collection.Members;
import io.streu.type.hash.HashType;
import org.jspecify.annotations.Nullable;

/**
 * The operand of BY or GET. An element takes the place of the first star to make the name of a key.
 *
 * <pre>
 * #                     the element itself
 * prefix*suffix         the value of a string
 * prefix*suffix-&gt;field  the value of a field of a hash
 * </pre>
 *
 * <p>As in Redis, the star and the arrow count only before the first zero byte.
 */
final class KeyPattern {
    private static final int ARROW_BYTES = 2;

    private final Bytes text = new Bytes();
    private final boolean isElement;

    /** The index of the star, or -1. */
    private final int star;

    /** The index of the arrow, or the length of the pattern if it names no field. */
    private final int keyEnd;

    /** The pattern is valid for as long as the argument's bytes are. */
    KeyPattern(Bytes argument) {
        argument.slice(0, argument.length(), text);
        int end = indexOf(0, text.length());
        int found = indexOf('*', end);
        isElement = end == 1 && text.at(0) == '#';
        star = found < end ? found : -1;
        keyEnd = indexOfArrow(found + 1, end);
    }

    boolean hasStar() {
        return star >= 0;
    }

    /** The value for an element, or null if there is none. It moves the entry, and is valid until that moves again. */
    @Nullable
    Bytes lookUp(Call call, Entry entry, Bytes element) {
        if (!hasStar()) {
            return isElement ? element : null;
        }
        Key key = keyFor(call, element);
        if (!call.keyspace().admits(key)) {
            return null;
        }
        call.server.store.hash(key);
        entry.find(call.keyspace(), key).touch().countLookUp();
        if (!entry.exists()) {
            call.notifyEvent(Event.KEYMISS, entry);
            return null;
        }
        if (keyEnd == text.length()) {
            return entry.isString() ? entry.bytes() : null;
        }
        return entry.type().equals(HashType.INSTANCE) ? fieldOf(call, Members.of(entry)) : null;
    }

    /** The name is built in the call's scratch. */
    private Key keyFor(Call call, Bytes element) {
        Bytes name = call.scratch(keyEnd - 1 + element.length());
        Key view = new Key();
        text.slice(0, star, view);
        name.write(0, view);
        name.write(star, element);
        text.slice(star + 1, keyEnd - star - 1, view);
        name.write(star + element.length(), view);
        name.slice(0, name.length(), view);
        return view;
    }

    private @Nullable Bytes fieldOf(Call call, Members hash) {
        Bytes field = new Bytes();
        text.slice(keyEnd + ARROW_BYTES, text.length() - keyEnd - ARROW_BYTES, field);
        return call.access.hasPassed(hash.expiresAt(field)) ? null : hash.get(field);
    }

    private int indexOf(int character, int end) {
        int index = 0;
        while (index < end && text.at(index) != character) {
            index++;
        }
        return index;
    }

    /** An arrow with nothing after it is a part of the key. */
    private int indexOfArrow(int from, int end) {
        for (int i = from; i + ARROW_BYTES < end; i++) {
            if (text.at(i) == '-' && text.at(i + 1) == '>') {
                return i;
            }
        }
        return text.length();
    }
}
