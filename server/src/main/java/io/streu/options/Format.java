package io.streu.options;

import io.streu.memory.Units;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * How an option's value is written. Complaints use Redis's words where it has some.
 *
 * @param label stands for the value in help texts
 * @param parser throws {@link IllegalArgumentException} with the reason
 */
public record Format<T>(String label, Function<String, T> parser, Function<T, String> printer) {
    static Format<String> text(String label) {
        return new Format<>(label, text -> text, text -> text);
    }

    static Format<Boolean> yesOrNo() {
        return new Format<>(
                "yes|no",
                text -> {
                    require(
                            text.equalsIgnoreCase("yes") || text.equalsIgnoreCase("no"),
                            "argument must be 'yes' or 'no'");
                    return text.equalsIgnoreCase("yes");
                },
                yes -> yes ? "yes" : "no");
    }

    static Format<Integer> integer(int min, int max) {
        return new Format<>(
                "N",
                text -> {
                    require(text.matches("0|-?[1-9]\\d{0,17}"), "argument couldn't be parsed into an integer");
                    return (int) within(Long.parseLong(text), min, max);
                },
                Object::toString);
    }

    static Format<Long> bytes(long min, long max) {
        return new Format<>("BYTES", text -> within(parseBytes(text), min, max), Object::toString);
    }

    static Format<String> oneOf(List<String> names) {
        return oneOf(names.toArray(String[]::new), name -> name);
    }

    static <T> Format<T> oneOf(T[] choices, Function<T, String> label) {
        List<String> names = Stream.of(choices).map(label).toList();
        return new Format<>(
                "NAME",
                text -> {
                    int index = names.indexOf(text.toLowerCase(Locale.ROOT));
                    require(
                            index >= 0,
                            "argument(s) must be one of the following: "
                                    + String.join(
                                            ", ",
                                            names.stream()
                                                    .filter(name -> !name.isEmpty())
                                                    .toList()));
                    return choices[index];
                },
                label);
    }

    /** For an option that tools expect to find, but that has one possible value here. */
    static Format<String> only(String value, String reason) {
        return new Format<>(
                value.isEmpty() ? "\"\"" : value,
                text -> {
                    require(text.strip().equalsIgnoreCase(value), reason);
                    return value;
                },
                text -> text);
    }

    static long parseBytes(String text) {
        return Units.parseBytes(text)
                .orElseThrow(() -> new IllegalArgumentException("argument must be a memory value"));
    }

    static List<String> words(String text) {
        return Pattern.compile("\\s+")
                .splitAsStream(text.strip())
                .filter(word -> !word.isEmpty())
                .toList();
    }

    static void require(boolean condition, String complaint) {
        if (!condition) {
            throw new IllegalArgumentException(complaint);
        }
    }

    static void require(boolean condition, Supplier<String> complaint) {
        if (!condition) {
            throw new IllegalArgumentException(complaint.get());
        }
    }

    private static long within(long value, long min, long max) {
        require(value >= min && value <= max, "argument must be between " + min + " and " + max + " inclusive");
        return value;
    }
}
