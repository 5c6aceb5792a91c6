package io.streu.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.streu.store.Definition;
import java.util.List;

/**
 * Each line alters a keyspace's definition. A snapshot or a cluster keeps only its words, so those must give a definition
 * that takes the next line in the same way.
 */
public final class DefinitionFuzzer {
    private DefinitionFuzzer() {}

    public static void fuzzerTestOneInput(byte[] bytes) {
        Definition definition = Definition.STANDARD;
        for (String line : new String(bytes, ISO_8859_1).lines().toList()) {
            List<String> words = List.of(line.split(" ", -1));
            Definition stored = Definition.of(definition.words());
            assertThat(stored.words()).isEqualTo(definition.words());
            definition = altered(definition, words);
            assertThat(altered(stored, words).words()).isEqualTo(definition.words());
        }
    }

    private static Definition altered(Definition definition, List<String> words) {
        try {
            return definition.with(words);
        } catch (IllegalArgumentException e) {
            assertThat(e).isExactlyInstanceOf(IllegalArgumentException.class);
            return definition;
        }
    }
}
