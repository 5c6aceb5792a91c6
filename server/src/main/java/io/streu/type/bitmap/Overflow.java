package io.streu.type.bitmap;

import java.util.OptionalLong;

/** What BITFIELD does with a value that a field cannot hold. An empty result means that the field keeps its value. */
enum Overflow {
    WRAP,
    SAT,
    FAIL;

    /** The value that a field gets when it is set to a number. */
    OptionalLong fit(Bitfield field, long number) {
        // As in Redis, a number also counts as too high if its distance from the maximum overflows, or if it is
        // negative and the field has no sign.
        boolean isHigh = field.isSigned() ? field.max() - number < 0 : number < 0 || number > field.max();
        return field.wrap(number) == number ? OptionalLong.of(number) : resolve(field, number, isHigh);
    }

    /** The value that a field gets when an increment is added to its old value. */
    OptionalLong add(Bitfield field, long old, long increment) {
        long sum = old + increment;
        boolean fits = (sum < old) == (increment < 0) && field.wrap(sum) == sum;
        return fits ? OptionalLong.of(sum) : resolve(field, sum, increment > 0);
    }

    private OptionalLong resolve(Bitfield field, long number, boolean isHigh) {
        return switch (this) {
            case WRAP -> OptionalLong.of(field.wrap(number));
            case SAT -> OptionalLong.of(isHigh ? field.max() : field.min());
            case FAIL -> OptionalLong.empty();
        };
    }
}
