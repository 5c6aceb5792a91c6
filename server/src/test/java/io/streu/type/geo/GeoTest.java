package io.streu.type.geo;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Grammar;
import io.streu.testing.SameAsRedis;
import io.streu.testing.Servers;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class GeoTest extends SameAsRedis {
    /** Distances are stored only in key 9, which is never searched, since their last digits depend on the C library. */
    private static final Grammar GRAMMAR = new Grammar("""
            GEOADD key place place* place*
            GEOADD key place place* place*
            GEOADD key condition* place place*
            GEOPOS key member*
            GEOHASH key member*
            GEODIST key member member unit?
            GEOSEARCH key from by option*
            GEOSEARCH key by option* from detail*
            GEOSEARCH key from? by? from? by? detail*
            GEOSEARCHSTORE target key from by option* detail?
            GEOSEARCHSTORE 9 key from by STOREDIST option*
            GEORADIUS key position size unit option* detail*
            GEORADIUS key position size unit option* store store?
            GEORADIUS_RO key position size unit option* detail* store?
            GEORADIUSBYMEMBER key member size unit option* detail*
            GEORADIUSBYMEMBER key member size unit store option* detail?
            GEORADIUSBYMEMBER_RO key member size unit option* detail* store?
            ZRANGE target 0 -1 WITHSCORES
            ZSCORE 9 member
            ZADD key score member
            SET 5 x
            EXPIRE target 1000
            PERSIST target""")
            .choose("key", "#3|#3|#3|#3|#3|#6")
            .choose("target", "3|4|5|3|4|5|3|4|5|#6")
            .choose("member", "m#40|m#10|#10")
            .choose("condition", "NX|XX|CH|ch|GT")
            .choose("place", "position,member")
            .choose("position", "longitude,latitude|longitude,latitude|longitude,latitude|13.#9999,52.#9999")
            .choose("longitude", "#181|-#181|13.#999|13.40#999|179.#999|-179.#999|0.0#99|-0.0#99|180|-180|#190")
            .choose(
                    "latitude",
                    "#86|-#86|52.#999|52.50#999|84.#999|-84.#999|0.0#99|-0.0#99|85.05112878|-85.05112878|67.#99|#90")
            .choose("score", "#100|-#100|3471579339700058|1.5|4503599627370496|1e17")
            .choose("size", "#10|#100|#1000|#1000|#5000|#5000|#30000|#30000|#9999999|0.#99|0|inf|1e300|-1")
            .choose("unit", "m|km|km|KM|km|km|km|mi|MI|mi|ft|M|yd")
            .choose("from", "FROMMEMBER,member|FROMLONLAT,position|FROMLONLAT,position")
            .choose("by", "BYRADIUS,size,unit|BYBOX,size,size,unit")
            .choose("option", "ASC|DESC|ASC|DESC|COUNT,count,ANY|COUNT,count,ANY|COUNT,1000")
            .choose("count", "1|#5|#20|#20|9223372036854775807")
            .choose("detail", "WITHDIST|WITHHASH|WITHCOORD")
            .choose("store", "STORE,target|STOREDIST,9")
            .spare("zadd zrange zscore expire set");

    private static final Pattern SCORE = Pattern.compile("(?:\\$\\d+\r\n|,)([\\d.e+-]+)\r\n");

    @Override
    protected Grammar grammar() {
        return GRAMMAR;
    }

    @Override
    protected void prepare(long seed) {
        compare("CONFIG SET zset-max-listpack-entries " + List.of(128, 0, 8).get((int) (seed % 3)));
    }

    /** Redis has no rule for which of equally distant members COUNT keeps, so {@link #nearestOfMany} tests that option. */
    @Override
    protected boolean admits(List<String> request) {
        String line = String.join(" ", request).toLowerCase(Locale.ROOT);
        boolean cutsAfterSorting = !line.contains(" any") && line.matches(".* count \\d{1,2}( .*)?");
        boolean storesDistancesElsewhere =
                line.matches("georadius.* storedist (?!9).*|geosearchstore (?!9).* storedist.*");
        return !cutsAfterSorting && !storesDistancesElsewhere;
    }

    @Override
    protected String normalize(List<String> request, String reply) {
        return isOneOf(request, "zscore")
                ? SCORE.matcher(reply)
                        .replaceAll(score -> new BigDecimal(score.group(1))
                                .round(new MathContext(9))
                                .toString())
                : isOneOf(request, "zrange") ? withUnsignedZeros(reply) : reply;
    }

    @Test
    void nearestOfMany() {
        SplittableRandom random = new SplittableRandom(1);
        for (int i = 0; i < 1500; i++) {
            compare("GEOADD k " + randomPosition(random) + " m" + i);
        }
        for (int i = 0; i < 300; i++) {
            int size = 1 + random.nextInt(1 << random.nextInt(8, 16));
            String shape = i % 2 == 0 ? " BYRADIUS " + size : " BYBOX " + size + " " + random.nextInt(2 * size);
            String options = List.of("", " DESC", " ANY", " ANY ASC", " ASC").get(i % 5);
            compare("GEOSEARCH k FROMLONLAT " + randomPosition(random) + shape + " km WITHDIST COUNT "
                    + random.nextInt(1, 200) + options);
        }
    }

    @Test
    void unusualArguments() {
        Stream.of(
                        "GEOADD k inf -0 a",
                        "GEOADD k 1e30 -0.0000001 a",
                        "GEOADD k CH CH CH",
                        "GEOADD k 0 0 a 180 0 b",
                        "GEODIST k a b",
                        "GEOSEARCH k FROMMEMBER a BYRADIUS 1e-320 m",
                        "GEOSEARCH k FROMMEMBER a BYRADIUS 1 m ANY",
                        "GEORADIUSBYMEMBER absent a x y",
                        "GEORADIUS k 0 0 1 km STORE storedist",
                        "ZRANGE storedist 0 -1 WITHSCORES",
                        "COMMAND GETKEYS GEORADIUS k 0 0 1 km COUNT 1 STORE a STOREDIST b")
                .forEach(this::compare);
    }

    @Test
    void ofEquallyDistantMembersCountKeepsThoseFoundFirst() {
        ours.run("GEOADD k 1 1 a 1 1 b 1 1 c");
        assertThat(ours.run("GEOSEARCH k FROMLONLAT 0 0 BYRADIUS 500 km COUNT 2 DESC"))
                .isEqualTo(List.of("a", "b"));
    }

    @Test
    void theNumberOfMatchesIsBounded() {
        try (StreuServer server = Servers.start("maxmemory-clients", "1mb");
                Client client = new Client(server.port())) {
            for (int from = 0; from < 9000; from += 500) {
                client.run(IntStream.range(from, from + 500)
                        .mapToObj(i -> " 1 1 m" + i)
                        .collect(Collectors.joining("", "GEOADD k", "")));
            }
            assertThat(client.error("GEORADIUS k 1 1 1 km STORE k")).contains("more than 8192 members");
            assertThat(client.run("ZCARD k")).isEqualTo(9000L);
            assertThat(client.run("GEORADIUS k 1 1 1 km COUNT 1")).isEqualTo(List.of("m0"));
        }
    }

    private static String randomPosition(SplittableRandom random) {
        return random.nextDouble(-180, 180) + " " + random.nextDouble(-85, 85);
    }
}
