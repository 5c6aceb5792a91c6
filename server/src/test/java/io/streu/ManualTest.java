package io.streu;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Manual;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ManualTest {
    private final Manual manual = new Manual(Path.of(".."));

    @Test
    void everyLinkResolves() throws IOException {
        assertThat(manual.brokenLinks()).isEmpty();
    }

    @Test
    void theReadmeListsEveryPage() throws IOException {
        assertThat(manual.pages())
                .filteredOn(page -> !page.equals("README.md"))
                .isNotEmpty()
                .isSubsetOf(manual.links("README.md"));
    }

    @Test
    void aMissingFileOrHeadingIsFound(@TempDir Path root) throws IOException {
        Files.writeString(root.resolve("README.md"), """
                # Top
                [good](docs/a.md#saving-and-redisconf) [good](#top) [outside](https://example.com/x) `[code](x.md)`
                [no file](a.md) ![no image](docs/a.png) [no heading](docs/a.md#comment) [nor here](#bottom)

                [reference]: gone.md
                """);
        Files.writeString(Files.createDirectory(root.resolve("docs")).resolve("a.md"), """
                ## Saving, and `redis.conf`
                ```sh
                # comment
                ```
                [good](../README.md) [wrong folder](README.md)
                """);
        assertThat(new Manual(root).brokenLinks())
                .containsExactly(
                        "README.md: a.md",
                        "README.md: docs/a.png",
                        "README.md: docs/a.md#comment",
                        "README.md: #bottom",
                        "README.md: gone.md",
                        "docs/a.md: README.md");
    }
}
