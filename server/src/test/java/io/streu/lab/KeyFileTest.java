package io.streu.lab;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class KeyFileTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "key,hits\nzoë,3\n\"a,b\",2\nzoë,1\n",
                "\uFEFFKey ; Hits\r\n\r\nzoë;4.0\r\n;\r\na,b;2",
                "Keys, by \"use\"\n\nrank\thits\tkey\n1\t4\tzoë\n2\t2\ta,b\n"
            })
    void everyWayToSaveATableGivesTheSameKeys(String text) throws IOException {
        for (Charset charset : List.of(UTF_8, StandardCharsets.UTF_16LE, StandardCharsets.UTF_16BE)) {
            Path plain = Files.writeString(folder.resolve("keys.csv"), text, charset);
            Path packed = folder.resolve("keys.csv.gz");
            try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(packed))) {
                Files.copy(plain, out);
            }
            for (Path file : List.of(plain, packed)) {
                Keys keys = new KeyFile(file.toString(), 10).read("key", "hits");
                assertThat(keys.names()).map(name -> new String(name, UTF_8)).containsExactly("zoë", "a,b");
                assertThat(keys.requests()).containsExactly(4, 2);
            }
        }
    }

    /** Accents are not normalised, since the server would see two keys too. */
    @Test
    void aListHasAKeyOnEachLine() throws IOException {
        Path file = Files.writeString(folder.resolve("keys.txt"), "\uFEFFzoë\r\n\r\n a,b \rzoe\u0308\nzoë");
        Keys keys = new KeyFile(file.toString(), 10).read(null, null);
        assertThat(keys.names()).map(name -> new String(name, UTF_8)).containsExactly("zoë", "a,b", "zoe\u0308");
        assertThat(keys.requests()).containsExactly(2, 1, 1);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "key;hits/a;1.234 | line 2: the count '1.234' is not a whole number",
                "key,hits/a,1/b | line 3: the key or its count is missing",
                "key,hits/a,1,234 | line 2: there are more cells than headings",
                "name,hits/a,1 | no header with 'key' and 'hits'",
                "key,hits/zoë,1 | neither UTF-8 nor UTF-16",
                "key,hits | has no keys"
            })
    void aMistakeIsNamed(String lines, String complaint) throws IOException {
        Path file = Files.writeString(folder.resolve("keys"), lines.replace('/', '\n'), ISO_8859_1);
        assertThatThrownBy(() -> new KeyFile(file.toString(), 10).read("key", "hits"))
                .hasMessageContaining(complaint);
    }
}
