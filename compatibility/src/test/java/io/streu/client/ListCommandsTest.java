package io.streu.client;

import static io.streu.client.ListEnd.LEFT;
import static io.streu.client.ListEnd.RIGHT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ListCommandsTest extends FamilyContract {
    private ListCommands<String, String> lists;

    @BeforeEach
    void fill() {
        lists = keyspace.lists();
        assertThat(lists.push("l", RIGHT, List.of("b", "c", "b"))).isEqualTo(3);
        assertThat(lists.push("l", LEFT, List.of("a"))).isEqualTo(4);
    }

    @Test
    void reads() {
        assertThat(lists.length("l")).isEqualTo(4);
        assertThat(lists.range("l", 1, -2)).containsExactly("b", "c");
        assertThat(lists.get("l", -2)).contains("c");
        assertThat(lists.get("l", 9)).isEmpty();
        assertThat(lists.indexOf("l", "b")).contains(1L);
        assertThat(lists.indexOf("l", "z")).isEmpty();
        assertThat(lists.indexesOf("l", "b", -1, 0, 0)).containsExactly(3L, 1L);
        assertThat(lists.indexesOf("l", "b", 1, 0, 2)).containsExactly(1L);
    }

    @Test
    void edits() {
        assertThat(lists.pushIfExists("none", LEFT, List.of("x"))).isZero();
        assertThat(lists.pushIfExists("l", RIGHT, List.of("d"))).isEqualTo(5);
        assertThat(lists.insert("l", LEFT, "c", "<")).contains(6L);
        assertThat(lists.insert("l", RIGHT, "c", ">")).contains(7L);
        assertThat(lists.insert("l", RIGHT, "z", "?")).isEmpty();
        assertThat(lists.remove("l", "b", -1)).isEqualTo(1);
        lists.set("l", 1, "B");
        lists.trim("l", 1, -1);
        assertThat(lists.range("l", 0, -1)).containsExactly("B", "<", "c", ">", "d");
        assertThatThrownBy(() -> lists.set("l", 9, "x")).isInstanceOf(StreuException.Refused.class);
        assertThatThrownBy(() -> lists.push("l", LEFT, List.of())).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void pops() {
        assertThat(lists.move("l", LEFT, "m", RIGHT)).contains("a");
        assertThat(lists.pop("l", RIGHT)).contains("b");
        assertThat(lists.pop("l", LEFT, 5)).containsExactly("b", "c");
        assertThat(lists.popAny(List.of("l", "m"), LEFT, 2)).contains(new Keyed<>("m", List.of("a")));
        assertThat(lists.pop("l", LEFT)).isEmpty();
        assertThat(lists.pop("l", LEFT, 5)).isEmpty();
        assertThat(lists.popAny(List.of("l"), LEFT, 2)).isEmpty();
        assertThat(lists.move("l", LEFT, "m", RIGHT)).isEmpty();
    }

    @Test
    void blockingPops() {
        assertThat(lists.move("l", LEFT, "m", RIGHT, MINUTE)).contains("a");
        assertThat(lists.pop("l", RIGHT, MINUTE)).contains("b");
        assertThat(lists.popAny(List.of("none", "m"), LEFT, MINUTE)).contains(new Keyed<>("m", "a"));
        assertThat(lists.popAny(List.of("m", "l"), RIGHT, 5, MINUTE)).contains(new Keyed<>("l", List.of("c", "b")));
        assertThat(lists.pop("l", LEFT, MOMENT)).isEmpty();
        assertThat(lists.popAny(List.of("l"), LEFT, MOMENT)).isEmpty();
        assertThat(lists.popAny(List.of("l"), LEFT, 2, MOMENT)).isEmpty();
        assertThat(lists.move("l", LEFT, "m", RIGHT, MOMENT)).isEmpty();
    }

    @Test
    void inATransactionNothingWaits() {
        List<CompletableFuture<Optional<String>>> results = new ArrayList<>();
        keyspace.transaction(all -> {
            results.add(all.lists().pop("none", LEFT, Duration.ofDays(1)));
            results.add(all.lists().move("l", LEFT, "m", LEFT, Duration.ofDays(1)));
            results.add(all.lists().get("m", 0));
        });
        assertThat(results)
                .map(CompletableFuture::join)
                .containsExactly(Optional.empty(), Optional.of("a"), Optional.of("a"));
    }

    @Test
    void codecsApplyToKeysAndElements() {
        AsyncListCommands<Long, Double> numbers =
                streu.keyspace("0", Codec.LONG, Codec.DOUBLE).async().lists();
        assertThat(numbers.push(7L, LEFT, List.of(0.5)).join()).isEqualTo(1);
        assertThat(numbers.popAny(List.of(6L, 7L), LEFT, MINUTE).join()).contains(new Keyed<>(7L, 0.5));
    }
}
