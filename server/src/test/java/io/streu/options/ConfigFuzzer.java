package io.streu.options;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.jimfs.Jimfs;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * A configuration file is refused in one line that names the place, or else the server takes each of its values, and takes
 * it again as CONFIG GET prints it. Its includes lead into a file system in memory.
 */
public final class ConfigFuzzer {
    private static final FileSystem FILES = Jimfs.newFileSystem(com.google.common.jimfs.Configuration.unix());

    /** Its value would be looked up among real files. */
    private static final List<Directive> OVERRIDES = List.of(new Directive("", "dir", List.of(".")));

    private ConfigFuzzer() {}

    public static void fuzzerTestOneInput(byte[] bytes) throws IOException {
        Path folder = Files.createDirectories(FILES.getPath("/etc/conf.d"));
        Files.writeString(folder.resolve("a.conf"), "port 1\nsave 1 1\n");
        Files.writeString(folder.resolve("b.conf"), "include a.conf\n");
        Path file = Files.write(folder.resolveSibling("redis.conf"), bytes);
        Map<String, String> texts;
        try {
            texts = new Directives()
                    .add(DirectiveReader.read(file))
                    .add(OVERRIDES)
                    .texts();
        } catch (IllegalArgumentException e) {
            assertThat(e).isExactlyInstanceOf(IllegalArgumentException.class);
            assertThat(e.getMessage()).containsPattern("\\.conf line \\d+: ").doesNotContain("\n", "\r");
            return;
        }
        texts.forEach((name, text) -> requireStable(Options.named(name).orElseThrow(), text));
    }

    private static <T> void requireStable(Option<T> option, String text) {
        T value = option.parse(text);
        assertThat(option.parse(option.format().printer().apply(value))).isEqualTo(value);
    }
}
