package io.streu.persistence.rdb;

import io.streu.memory.OutOfRoomException;
import io.streu.store.Definition;
import io.streu.store.Keyspace;
import io.streu.store.Keyspaces;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * What we add to RDB, as auxiliary fields, which Redis passes over.
 *
 * <pre>
 * streu-format         1
 * streu-keyspace       16 users STRATEGY cuckoo ...   for each keyspace that has a name or has been altered
 * streu-next-keyspace  17
 * streu-rank           42                             before each key of a linked keyspace
 * </pre>
 */
final class KeyspaceCatalog {
    static final String RANK = "streu-rank";

    private static final int FORMAT_VERSION = 1;
    private static final String FORMAT = "streu-format";
    private static final String KEYSPACE = "streu-keyspace";
    private static final String NEXT_KEYSPACE = "streu-next-keyspace";

    private final Keyspaces keyspaces;

    /**
     * The named keyspaces by their numbers in the stream, which differ from ours only if the number of databases has
     * grown.
     */
    private final Map<Long, Keyspace> named = new HashMap<>();

    KeyspaceCatalog(Keyspaces keyspaces) {
        this.keyspaces = keyspaces;
    }

    /** A database that was never altered is left out, so that it follows the options of whoever loads it. */
    void write(RdbOutput output) {
        output.auxiliary(FORMAT, Integer.toString(FORMAT_VERSION));
        for (Keyspace keyspace : keyspaces.defined()) {
            output.auxiliary(
                    KEYSPACE,
                    keyspace.number() + " " + keyspace.name() + " "
                            + String.join(" ", keyspace.definition().words()));
        }
        if (keyspaces.hasEverHadNames()) {
            output.auxiliary(NEXT_KEYSPACE, Integer.toString(keyspaces.nextNumber()));
        }
    }

    /**
     * Takes in a field of the header, under every lock.
     *
     * @throws IllegalArgumentException if it cannot be honoured
     */
    void read(String field, String value) {
        switch (field) {
            case FORMAT -> {
                if (!value.equals(Integer.toString(FORMAT_VERSION))) {
                    throw new IllegalArgumentException("it has format " + value + ", which needs a later Streu");
                }
            }
            case KEYSPACE -> define(List.of(value.split(" ", -1)));
            case NEXT_KEYSPACE -> keyspaces.skipTo(number(value));
            default -> {}
        }
    }

    /**
     * Returns the keyspace with a number from the stream, or throws {@link IllegalArgumentException} if there is none.
     */
    Keyspace keyspace(long number) {
        Keyspace keyspace = number >= 0 && number < keyspaces.databases() ? keyspaces.numbered((int) number) : null;
        keyspace = named.getOrDefault(number, keyspace);
        if (keyspace == null) {
            throw new IllegalArgumentException("it has database " + Long.toUnsignedString(number)
                    + ", but the databases option is " + keyspaces.databases());
        }
        return keyspace;
    }

    private static int number(String text) {
        if (!text.matches("\\d{1,10}") || Long.parseLong(text) > Integer.MAX_VALUE) {
            throw new IllegalArgumentException("'" + text + "' is not a keyspace's number");
        }
        return Integer.parseInt(text);
    }

    private void define(List<String> words) {
        if (words.size() < 2) {
            throw new IllegalArgumentException("a keyspace has no name");
        }
        int number = number(words.get(0));
        String name = words.get(1);
        try {
            Definition definition = Definition.of(words.subList(2, words.size()));
            definition = keyspaces.isInCluster() ? definition : definition.with(List.of("REPLICAS", "0"));
            if (Keyspaces.isValidName(name)) {
                keyspaces.skipTo(number);
                named.put((long) number, keyspaces.create(name, definition));
            } else {
                keyspaces.alter(keyspace(number), definition);
            }
        } catch (IllegalArgumentException | OutOfRoomException e) {
            throw new IllegalArgumentException("keyspace '" + name + "' cannot be made: " + e.getMessage(), e);
        }
    }
}
