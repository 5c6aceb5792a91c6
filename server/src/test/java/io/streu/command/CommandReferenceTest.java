package io.streu.command;

import io.streu.node.Registry;
import io.streu.testing.Reference;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class CommandReferenceTest {
    @Test
    void thePageIsCurrent() throws IOException {
        Map<String, List<Command>> groups = Registry.standard().newCommandTable().withSubcommands().stream()
                .filter(command -> !command.isContainer())
                .collect(Collectors.groupingBy(
                        command -> command.group.name(), LinkedHashMap::new, Collectors.toList()));
        StringBuilder page = new StringBuilder("# Commands\n\nReplies and errors are those of Redis "
                + Server.REDIS_VERSION + ", but for the [differences](compatibility.md).\n");
        groups.forEach((group, commands) -> {
            page.append("\n## " + group.substring(0, 1).toUpperCase(Locale.ROOT) + group.substring(1));
            page.append("\n\n| Command | What it does |\n|---|---|\n");
            commands.forEach(command -> page.append(Reference.row("`" + command.usage() + "`", command.summary)));
        });
        Reference.check("commands.md", page);
    }
}
