package io.streu.options;

import java.util.List;
import java.util.Locale;

/**
 * One setting as it was written: a line of a file, a flag with its values, a variable, or a pair in CONFIG SET.
 *
 * @param place the file and the line's number, or the variable; or empty if the name alone says where it is
 * @param name is put in lower case
 */
public record Directive(String place, String name, List<String> arguments) {
    public Directive {
        name = name.toLowerCase(Locale.ROOT);
        arguments = List.copyOf(arguments);
    }

    String value() {
        return String.join(" ", arguments);
    }

    IllegalArgumentException refusal(String reason) {
        return new IllegalArgumentException(place.isEmpty() ? reason : place + ": " + reason);
    }
}
