package io.streu.client;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** Covers the families whose values are strings: bitmaps, HyperLogLogs and comparisons. */
class StringCommandsTest extends FamilyContract {
    @Test
    void bits() {
        BitmapCommands<String> bitmaps = keyspace.bitmaps();
        assertThat(List.of(bitmaps.set("a", 1, true), bitmaps.set("a", 9, true), bitmaps.set("a", 9, true)))
                .containsExactly(false, false, true);
        assertThat(List.of(bitmaps.get("a", 1), bitmaps.get("a", 2))).containsExactly(true, false);
        assertThat(bitmaps.count("a")).isEqualTo(2);
        assertThat(bitmaps.count("a", BitRange.bits(0, 1))).isEqualTo(1);
        assertThat(bitmaps.indexOf("a", true)).contains(1L);
        assertThat(bitmaps.indexOf("a", true, BitRange.bytes(1, -1))).contains(9L);
        assertThat(bitmaps.indexOf("a", true, BitRange.bits(2, 8))).isEmpty();
        assertThat(bitmaps.storeCombination("b", BitOperation.NOT, List.of("a")))
                .isEqualTo(2);
        assertThat(bitmaps.storeCombination("c", BitOperation.OR, List.of("a", "b")))
                .isEqualTo(2);
        assertThat(bitmaps.count("c")).isEqualTo(16);
    }

    @Test
    void bitFields() {
        BitField field = BitField.unsigned(8, 4);
        assertThat(keyspace.bitmaps()
                        .fields(
                                "f",
                                List.of(
                                        field.set(250),
                                        field.withOverflow(BitField.Overflow.FAIL)
                                                .increment(10),
                                        field.increment(10),
                                        field.withOverflow(BitField.Overflow.SATURATE)
                                                .increment(999))))
                .containsExactly(Optional.of(0L), Optional.empty(), Optional.of(4L), Optional.of(255L));
        assertThat(keyspace.bitmaps()
                        .fields("f", List.of(field.get(), BitField.signed(8, 4).get())))
                .containsExactly(Optional.of(255L), Optional.of(-1L));
    }

    @Test
    void hyperLogLogs() {
        HyperLogLogCommands<String, String> logs = keyspace.hyperLogLogs();
        assertThat(logs.add("a", List.of("x", "y"))).isTrue();
        assertThat(logs.add("a", List.of("x"))).isFalse();
        assertThat(logs.add("b", List.of("y", "z"))).isTrue();
        assertThat(logs.countUnion(List.of("a", "b"))).isEqualTo(3);
        assertThat(logs.count("a")).isEqualTo(2);
        logs.merge("a", List.of("b"));
        assertThat(logs.count("a")).isEqualTo(3);
    }

    @Test
    void putIfEqual() {
        StringCommands<String, String> strings = keyspace.strings();
        keyspace.put("k", "a");
        assertThat(strings.putIfEqual("k", "z", "b", Expiration.NEVER)).isFalse();
        assertThat(strings.putIfEqual("k", "a", "b", Expiration.after(MINUTE))).isTrue();
        assertThat(strings.putIfEqual("k", "b", "c", Expiration.KEEP)).isTrue();
        assertThat(keyspace.timeToLive("k")).isPresent();
        assertThat(strings.putIfEqual("k", "c", "d", Expiration.NEVER)).isTrue();
        assertThat(keyspace.timeToLive("k")).isEmpty();
        assertThat(keyspace.get("k")).contains("d");
    }

    @Test
    void commonSubsequences() {
        StringCommands<String, String> strings = keyspace.strings();
        keyspace.putAll(Map.of("a", "a-hash", "b", "a++hash"));
        assertThat(Codec.TEXT.decode(strings.commonSubsequence("a", "b"))).isEqualTo("ahash");
        assertThat(strings.commonSubsequenceLength("a", "b")).isEqualTo(5);
        assertThat(strings.commonSubsequenceMatches("a", "b", 2))
                .isEqualTo(new CommonSubsequence(5, List.of(new CommonSubsequence.Match(2, 3, 4))));
    }
}
