package io.streu.cluster.transport;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class HistoryTest {
    @Test
    void whatOverlapsOrIsUnknownMayGoEitherWay() {
        assertThat(new History()
                        .wrote("a", 1, 9)
                        .read(null, 2, 3)
                        .read("a", 4, 5)
                        .violation())
                .isEmpty();
        assertThat(new History()
                        .wrote("a", 1, History.NEVER)
                        .wrote("b", 2, 3)
                        .read("b", 4, 5)
                        .read("a", 6, 7)
                        .violation())
                .isEmpty();
        assertThat(new History().wrote("a", 1, History.NEVER).read(null, 4, 5).violation())
                .isEmpty();
    }

    @Test
    void lostStaleUndoneAndInventedValuesAreCaught() {
        assertThat(List.of(
                        new History().wrote("a", 1, 2).read(null, 3, 4),
                        new History()
                                .wrote("a", 1, 2)
                                .wrote("b", 3, 4)
                                .read("b", 5, 6)
                                .read("a", 7, 8),
                        new History()
                                .wrote("a", 1, History.NEVER)
                                .read("a", 2, 3)
                                .read(null, 4, 5),
                        new History().read("a", 1, 2).wrote("a", 3, 4),
                        new History().read("a", 1, 2)))
                .allMatch(history -> history.violation().isPresent());
    }
}
