package io.streu.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The Markdown pages in a folder and in its {@code docs}, as the source tree and the archive both have them. */
public record Manual(Path root) {
    private static final Pattern CODE_BLOCK = Pattern.compile("(?ms)^ *```.*?^ *```");
    private static final Pattern CODE_SPAN = Pattern.compile("`[^`]*`");
    private static final Pattern LINK = Pattern.compile("(?m)(?:]\\(|^\\[[^]]+]: +)([^)\\s]+)");
    private static final Pattern HEADING = Pattern.compile("(?m)^#+ +(.*)");
    private static final Pattern ABSOLUTE = Pattern.compile("[a-z]+:.*");

    /** Their paths from the root. */
    public List<String> pages() throws IOException {
        try (Stream<Path> top = Files.list(root);
                Stream<Path> docs = Files.walk(root.resolve("docs"))) {
            return Stream.concat(top, docs)
                    .map(file -> root.relativize(file).toString())
                    .filter(name -> name.endsWith(".md"))
                    .sorted()
                    .toList();
        }
    }

    /** The relative targets of a page's links and images. */
    public List<String> links(String page) throws IOException {
        return matches(LINK, CODE_SPAN.matcher(prose(root.resolve(page))).replaceAll(""))
                .filter(link -> !ABSOLUTE.matcher(link).matches())
                .toList();
    }

    /** Each link that leads to no file or no heading, after the page that has it. */
    public List<String> brokenLinks() throws IOException {
        List<String> broken = new ArrayList<>();
        for (String page : pages()) {
            for (String link : links(page)) {
                if (!resolves(root.resolve(page), link)) {
                    broken.add(page + ": " + link);
                }
            }
        }
        return broken;
    }

    private static boolean resolves(Path page, String link) throws IOException {
        String[] fileAndAnchor = link.split("#", 2);
        Path target = fileAndAnchor[0].isEmpty() ? page : page.resolveSibling(fileAndAnchor[0]);
        return Files.exists(target)
                && (fileAndAnchor.length == 1
                        || matches(HEADING, prose(target)).map(Manual::anchor).anyMatch(fileAndAnchor[1]::equals));
    }

    /** As GitHub makes it. */
    private static String anchor(String heading) {
        return heading.toLowerCase(Locale.ROOT)
                .replaceAll("[^\\p{L}\\p{N}_ -]", "")
                .replace(' ', '-');
    }

    private static String prose(Path page) throws IOException {
        return CODE_BLOCK.matcher(Files.readString(page)).replaceAll("");
    }

    private static Stream<String> matches(Pattern pattern, String text) {
        return pattern.matcher(text).results().map(match -> match.group(1));
    }
}
