package io.streu.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.IntSupplier;

/** The ways in which a stream may arrive. */
final class Pieces {
    private Pieces() {}

    /** The parser is told the size of each next piece, and must make the same of the whole, of single bytes and of a mix. */
    static void requireNoDifference(byte[] bytes, Function<IntSupplier, List<?>> parser) {
        SplittableRandom random = new SplittableRandom(Arrays.hashCode(bytes));
        List<?> whole = parser.apply(() -> bytes.length);
        assertThat(parser.apply(() -> 1)).isEqualTo(whole);
        assertThat(parser.apply(() -> random.nextInt(1, 16))).isEqualTo(whole);
    }
}
