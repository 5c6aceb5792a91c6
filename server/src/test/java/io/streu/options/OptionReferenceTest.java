package io.streu.options;

import io.streu.testing.Reference;
import java.io.IOException;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class OptionReferenceTest {
    @Test
    void thePageIsCurrent() throws IOException {
        StringBuilder page = new StringBuilder("""
                # Options

                Give an option in a file, as a variable (`STREU_MAXMEMORY=1gb`) or as a flag
                (`--maxmemory 1gb`); the later of these wins. [Configuration](configuration.md) has the rules.
                `CONFIG GET` reads any option, and `CONFIG SET` changes those that are live. Sizes take Redis's units: `k` is
                1,000 and `kb` is 1,024, and so on for `m` and `g`. `STREU_JAVA_OPTS` passes options to the JVM.

                | Option | Default | Live | Meaning |
                |---|---|---|---|
                """);
        for (Option<?> option : Options.all()) {
            boolean shown = !option.is(Option.Trait.COMPUTED_DEFAULT)
                    && !option.defaultText().isEmpty();
            page.append(Reference.row(
                    "`" + option.name() + " " + option.format().label() + "`",
                    shown ? "`" + option.defaultText() + "`" : "",
                    option.is(Option.Trait.LIVE) ? "yes" : "",
                    option.description()));
        }
        page.append("\n## Other names\n\n| Name | Stands for |\n|---|---|\n");
        new TreeMap<>(Options.ALIASES)
                .forEach((alias, name) -> page.append(Reference.row("`" + alias + "`", "`" + name + "`")));
        page.append("""

                ## Directives that are refused

                Ignoring these would lose data or let someone in, so the server does not start. Nor does it with `appendonly yes`.

                | Directive | Why | Except |
                |---|---|---|
                """);
        RedisDirectives.REFUSED.forEach(refusal ->
                page.append(Reference.row("`" + refusal.name() + "`", refusal.reason(), refusal.exception())));
        page.append("""

                ## Directives that are ignored

                These tune the internals of Redis and Valkey, or features that Streu lacks. Their values are not checked, `CONFIG GET` does
                not list them, and one line in the log names those that were given.

                | Beginning with | Directives |
                |---|---|
                """);
        RedisDirectives.IGNORED.stream()
                .sorted()
                .collect(Collectors.groupingBy(
                        name -> name.substring(0, 1), TreeMap::new, Collectors.joining("`, `", "`", "`")))
                .forEach((letter, names) -> page.append(Reference.row(letter, names)));
        Reference.check("options.md", page);
    }
}
