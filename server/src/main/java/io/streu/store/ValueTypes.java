package io.streu.store;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The value types of one store, by their numbers, and their settings. Thread-safe. */
public final class ValueTypes {
    private final List<ValueType> all;
    private final @Nullable ValueType[] byCode = new ValueType[256];
    private final ValueType string;
    private volatile Map<Class<?>, Record> settings = Map.of();

    /** One of the types must be the string. */
    public ValueTypes(List<ValueType> types) {
        all = List.copyOf(types);
        for (ValueType type : types) {
            claim(type.code(), type);
            type.otherCodes().forEach(code -> claim(code, type));
        }
        string = requireNonNull(byCode[ValueType.STRING_CODE], "there is no string type");
    }

    public List<ValueType> all() {
        return all;
    }

    public ValueType string() {
        return string;
    }

    /** The type that reads an RDB number, or null if there is none. */
    public @Nullable ValueType reading(int code) {
        return byCode[code];
    }

    /** Replaces the settings of this record's class. They apply to each value from its next change on. */
    public synchronized void configure(Record chosen) {
        Map<Class<?>, Record> next = new HashMap<>(settings);
        next.put(chosen.getClass(), chosen);
        settings = next;
    }

    /** The configured settings of the same class as these defaults, or the defaults if none have been configured. */
    @SuppressWarnings("unchecked") // Each record is kept under its own class.
    public <S extends Record> S settingsOr(S defaults) {
        return (S) settings.getOrDefault(defaults.getClass(), defaults);
    }

    private void claim(int code, ValueType type) {
        if (byCode[code] != null) {
            throw new IllegalArgumentException("two types have the number " + code);
        }
        byCode[code] = type;
    }
}
