package io.streu.session;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Text;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GlobTest {
    private final Text pattern = new Text();
    private final Text text = new Text();

    /** As seeds, these would slow {@link GlobFuzzer} down. */
    @ParameterizedTest
    @CsvSource({"1000, true", "1001, false"})
    void tooManyStarsMatchNothing(int stars, boolean matches) {
        assertThat(Glob.matches(pattern.of("*a".repeat(stars)), text.of("a".repeat(stars))))
                .isEqualTo(matches);
    }
}
