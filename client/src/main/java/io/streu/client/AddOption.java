package io.streu.client;

import java.util.List;
import java.util.stream.Stream;

/** Changes how members are added to a sorted set or a geospatial index. */
public enum AddOption {
    /** Only new members are added. */
    IF_ABSENT("NX"),
    /** Only members that exist are updated. */
    IF_PRESENT("XX"),
    /** A member that exists is updated only to a greater score. This is not for geospatial indexes. */
    IF_GREATER("GT"),
    /** A member that exists is updated only to a lower score. This is not for geospatial indexes. */
    IF_LESS("LT"),
    /** The answer counts the members that were updated, as well as the new ones. */
    COUNT_CHANGED("CH");

    private final String word;

    AddOption(String word) {
        this.word = word;
    }

    static List<String> words(AddOption... options) {
        return Stream.of(options).map(option -> option.word).toList();
    }
}
