package io.streu.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.List;
import java.util.regex.Pattern;
import org.jline.reader.Candidate;
import org.jline.reader.EndOfFileException;
import org.jline.reader.LineReader;
import org.jline.reader.LineReaderBuilder;
import org.jline.reader.ParsedLine;
import org.jline.reader.UserInterruptException;
import org.jline.reader.impl.DefaultHighlighter;
import org.jline.reader.impl.DefaultParser;
import org.jline.reader.impl.history.DefaultHistory;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;
import org.jline.terminal.spi.SystemStream;
import org.jline.terminal.spi.TerminalProvider;
import org.jline.utils.AttributedString;
import org.jspecify.annotations.Nullable;

/** Edits lines on a terminal, with history, completion and hints. */
final class Prompt {
    /** Lines that may hold a password. */
    private static final Pattern SECRET = Pattern.compile(
            "(?is)\\W*(auth|hello\\b.*auth|acl|migrate\\b.*auth2?|config\\W+set\\b.*(pass|secret|auth))(?![a-z]).*");

    private final Usages usages = new Usages();

    private Prompt() {}

    static boolean isTerminal(SystemStream stream) {
        try {
            return TerminalProvider.load(TerminalBuilder.PROP_PROVIDER_FFM).isSystemStream(stream);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static void run(ShellSession conversation) throws IOException {
        try (Terminal terminal = TerminalBuilder.builder()
                .provider(TerminalBuilder.PROP_PROVIDER_FFM)
                .encoding(UTF_8)
                .build()) {
            Thread main = Thread.currentThread();
            terminal.handle(Terminal.Signal.INT, signal -> main.interrupt());
            LineReader reader = new Prompt().reader(terminal);
            while (!conversation.isOver()) {
                try {
                    conversation.run(reader.readLine(conversation.prompt()).getBytes(UTF_8));
                } catch (UserInterruptException e) {
                    Thread.interrupted(); // Ctrl-C only drops the line
                }
            }
        } catch (EndOfFileException e) {
            // Ctrl-D ends the shell.
        }
    }

    private LineReader reader(Terminal terminal) {
        DefaultParser parser = new DefaultParser();
        parser.setEscapeChars((char[]) null);
        LineReader reader = LineReaderBuilder.builder()
                .terminal(terminal)
                .parser(parser)
                .completer(this::complete)
                .highlighter(new Hinter())
                .history(new DiscreetHistory())
                .variable(LineReader.HISTORY_FILE, historyFile())
                .option(LineReader.Option.CASE_INSENSITIVE, true)
                .option(LineReader.Option.DISABLE_EVENT_EXPANSION, true)
                .build();
        reader.setAutosuggestion(LineReader.SuggestionType.TAIL_TIP);
        return reader;
    }

    private void complete(LineReader reader, ParsedLine line, List<Candidate> candidates) {
        usages.nextWords(line.words().subList(0, line.wordIndex()))
                .forEach(word -> candidates.add(new Candidate(word)));
    }

    /** The history file, or null if it cannot be made. Only its owner may read it, since commands hold data. */
    private static @Nullable Path historyFile() {
        Path file = Path.of(System.getenv().getOrDefault("HOME", System.getProperty("user.home")), ".streu_history");
        try {
            return Files.exists(file)
                    ? file
                    : Files.createFile(
                            file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        } catch (IOException e) {
            return null;
        }
    }

    /** It is called whenever the line is drawn, which is when the hint must follow. */
    private final class Hinter extends DefaultHighlighter {
        @Override
        public AttributedString highlight(LineReader reader, String line) {
            reader.setTailTip(reader.getBuffer().cursor() == line.length() ? usages.hint(line) : "");
            return super.highlight(reader, line);
        }
    }

    private static final class DiscreetHistory extends DefaultHistory {
        @Override
        public void add(Instant time, String line) {
            if (!SECRET.matcher(line).matches()) {
                super.add(time, line);
            }
        }
    }
}
