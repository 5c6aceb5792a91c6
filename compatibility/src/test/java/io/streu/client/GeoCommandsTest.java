package io.streu.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class GeoCommandsTest extends FamilyContract {
    private static final GeoPoint BERLIN = new GeoPoint(13.405, 52.52);
    private static final GeoPoint HAMBURG = new GeoPoint(9.993, 53.551);
    private static final GeoPoint MUNICH = new GeoPoint(11.582, 48.135);

    private GeoCommands<String, String> geo;

    @BeforeEach
    void fill() {
        geo = keyspace.geo();
        assertThat(geo.add("cities", "Berlin", BERLIN)).isTrue();
        assertThat(geo.addAll(
                        "cities", Map.of("Berlin", MUNICH, "Hamburg", HAMBURG, "Munich", MUNICH), AddOption.IF_ABSENT))
                .isEqualTo(2);
    }

    @Test
    void positionsAndDistances() {
        List<Optional<GeoPoint>> points = geo.positions("cities", List.of("Berlin", "Atlantis"));
        assertThat(points.get(0).orElseThrow().longitude()).isCloseTo(BERLIN.longitude(), within(1e-4));
        assertThat(points.get(1)).isEmpty();
        assertThat(geo.hashes("cities", List.of("Berlin", "Atlantis")))
                .map(hash -> hash.orElse("none").substring(0, 4))
                .containsExactly("u33d", "none");
        assertThat(geo.distance("cities", "Berlin", "Hamburg", GeoUnit.KILOMETERS)
                        .orElseThrow())
                .isCloseTo(255, within(1.0));
        assertThat(geo.distance("cities", "Berlin", "Atlantis", GeoUnit.FEET)).isEmpty();
    }

    @Test
    void searches() {
        GeoQuery near = GeoQuery.circle(200, GeoUnit.MILES);
        List<GeoMatch<String>> matches = geo.search("cities", BERLIN, near.farthestFirst());
        assertThat(matches).map(GeoMatch::member).containsExactly("Hamburg", "Berlin");
        assertThat(matches.get(0).distance()).isCloseTo(158.6, within(1.0));
        assertThat(matches.get(0).point().latitude()).isCloseTo(HAMBURG.latitude(), within(1e-4));
        GeoQuery country = GeoQuery.box(2e6, 2e6, GeoUnit.METERS);
        assertThat(geo.searchAround("cities", "Munich", country.nearestFirst().limit(2)))
                .map(GeoMatch::member)
                .containsExactly("Munich", "Berlin");
        assertThat(geo.storeSearch("some", "cities", BERLIN, country.limitToAny(1)))
                .isEqualTo(1);
        assertThat(geo.storeSearchAround("near", "cities", "Berlin", near.storingDistances()))
                .isEqualTo(2);
        assertThat(keyspace.sortedSets().score("near", "Hamburg").orElseThrow()).isCloseTo(158.6, within(1.0));
    }
}
