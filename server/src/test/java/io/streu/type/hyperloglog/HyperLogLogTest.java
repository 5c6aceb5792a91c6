package io.streu.type.hyperloglog;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Client;
import io.streu.testing.Grammar;
import io.streu.testing.SameAsRedis;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HyperLogLogTest extends SameAsRedis {
    private static final String SPARSE_HEADER = "HYLL\1" + "\0".repeat(10) + "\200";
    private static final String DENSE_HEADER = "HYLL\0" + "\0".repeat(10) + "\200";

    /** Key 9 is a dense value, which the other keys get by a copy or a merge. */
    private static final Grammar GRAMMAR = new Grammar("""
            PFADD key element*
            PFADD key element*
            PFADD key element element element* element*
            PFADD key many many many*
            PFCOUNT key
            PFCOUNT key
            PFCOUNT key key*
            PFMERGE key key?
            PFMERGE key key key*
            GET key
            GET key
            DEL key key key
            COPY source key REPLACE
            SET 7 text
            SADD 6 x
            EXPIRE key 1000
            PERSIST key""")
            .choose("key", "#5|#5|#5|#8")
            .choose("source", "9|#5|#5|#5|#5|#5")
            .choose("element", "#20|#1000000|#1000000|an-element-#1000|an-element-of-several-words-#1000|\377\200#99|")
            .choose("many", "element,element,element,element,element,element,element,element")
            .choose("text", "|HYLL|#100|HYLL\2 an unknown encoding|HYLL\0 too short to be dense")
            .spare("copy");

    @Override
    protected Grammar grammar() {
        return GRAMMAR;
    }

    @Override
    protected void prepare(long seed) {
        add("9", 0, 2500);
    }

    @Test
    void bytesAndCountsAtManySizes() {
        for (int size = 0, step = 1; size < 300_000; size += step, step = 1 + size / 10) {
            add("all", size, size + step);
            add("part" + step % 3, size, size + step);
            Stream.of("GET all", "PFCOUNT all", "GET all", "DEL sum", "PFMERGE sum part0 part1 part2", "GET sum")
                    .forEach(this::compare);
        }
    }

    @Test
    void turnsDenseAtTheSameElement() {
        for (int i = 0; i < 2000; i++) {
            compare(List.of(List.of("PFADD", "k", "e" + i), List.of("STRLEN", "k")));
        }
        assertThat(ours.run("STRLEN k")).isEqualTo((long) DenseEncoding.BYTES);
        compare("GET k");
    }

    /** Random elements seldom give neighbours the same rank, so these values begin with long rows of such runs. */
    @Test
    void splitsAndJoinsCrowdedRuns() {
        SplittableRandom random = new SplittableRandom(1);
        for (int round = 0; round < 40; round++) {
            StringBuilder string = new StringBuilder(SPARSE_HEADER);
            for (int i = 0; i < 1000; i++) {
                int length = random.nextInt(4);
                int rank = random.nextInt(3);
                string.append((char) (rank == 0 ? length : 0x80 | (rank - 1) << 2 | length));
                string.append((char) (0x80 | random.nextInt(2) << 2 | (3 - length)));
            }
            int zeros = HyperLogLog.REGISTERS - 5000 - 1;
            set("k", string.append((char) (0x40 | zeros >> 8)).append((char) (zeros & 0xff)));
            add("k", 1000 * round, 1000 * round + 300);
            Stream.of("GET k", "PFCOUNT k", "DEL sum", "PFMERGE sum k", "GET sum")
                    .forEach(this::compare);
        }
    }

    @Test
    void denseRegistersOfAnyRank() {
        SplittableRandom random = new SplittableRandom(2);
        for (int round = 0; round < 20; round++) {
            StringBuilder string = new StringBuilder(DENSE_HEADER);
            random.ints(DenseEncoding.BYTES - DENSE_HEADER.length(), 0, 256).forEach(b -> string.append((char) b));
            set("k", string);
            add("k", 0, 1000);
            Stream.of("PFCOUNT k", "PFMERGE sum k", "GET sum", "PFCOUNT sum").forEach(this::compare);
        }
    }

    @Test
    void corruptRunsAreRefused() {
        for (String runs : List.of("", "\0", "\177\376", "\177\377\0", "\177\376\203", "\177\377".repeat(140_000))) {
            set("k", SPARSE_HEADER + runs);
            for (String line : List.of("PFCOUNT k", "PFCOUNT k k", "PFMERGE sum k", "PFMERGE k")) {
                assertThat(ours.error(line)).isEqualTo("INVALIDOBJ Corrupted HLL object detected");
                if (runs.length() < 10) {
                    compare(line);
                }
            }
        }
        set("k", SPARSE_HEADER + "\0");
        compare("PFADD k a");
        compare("EXISTS sum");
    }

    @Test
    void aDamagedStringIsReadWithinItsBoundsAndNeverHalfChanged() {
        add("good", 0, 40);
        String good = (String) ours.run("GET good");
        SplittableRandom random = new SplittableRandom(3);
        for (int round = 0; round < 2000; round++) {
            StringBuilder damaged = new StringBuilder(good);
            damaged.setCharAt(random.nextInt(good.length()), (char) random.nextInt(256));
            damaged.setLength(random.nextBoolean() ? good.length() : random.nextInt(good.length() + 3));
            for (String line : List.of("PFADD k a b c d e f", "PFCOUNT k", "PFMERGE k good")) {
                ours.call("SET", "k", damaged);
                if (ours.run(line) instanceof Client.Failure failure) {
                    assertThat(failure.message()).matches("(INVALIDOBJ|WRONGTYPE) .*");
                    assertThat(ours.run("GET k")).isEqualTo(damaged.toString());
                }
            }
        }
    }

    private void set(String key, CharSequence string) {
        compare(List.of(List.of("SET", key, string.toString())));
    }

    private void add(String key, int from, int to) {
        Stream<String> elements = IntStream.range(from, to).mapToObj(i -> "element:" + i);
        compare(List.of(Stream.concat(Stream.of("PFADD", key), elements).toList()));
    }
}
