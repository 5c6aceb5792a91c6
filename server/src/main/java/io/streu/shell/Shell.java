package io.streu.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jline.terminal.spi.SystemStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

/** Runs one command, the lines of a pipe, or a prompt. */
@CommandLine.Command(
        name = "cli",
        description = "Sends commands to a server.",
        sortOptions = false,
        abbreviateSynopsis = true)
public final class Shell implements Callable<Integer> {
    private static final int MAX_LINE_BYTES = 512 << 20;

    @CommandLine.Mixin
    private ConnectionOptions connection = new ConnectionOptions();

    @CommandLine.Option(names = "-n", description = "The keyspace, by number or name.")
    private @Nullable String keyspace;

    @CommandLine.Option(
            names = "--raw",
            negatable = true,
            description = "Prints replies as they are. The default unless the output is a terminal.")
    private @Nullable Boolean raw;

    @CommandLine.Option(names = "-c", description = "Follows a cluster's redirects, as it always does.")
    @SuppressWarnings("UnusedVariable")
    private boolean follows;

    @CommandLine.Option(names = "--help", usageHelp = true, description = "Shows this help.")
    @SuppressWarnings("UnusedVariable")
    private boolean wantsHelp;

    @CommandLine.Parameters(paramLabel = "WORD", description = "A command. Without one, commands come from the input.")
    private List<String> command = new ArrayList<>();

    @Override
    public Integer call() throws IOException {
        Printer printer = new Printer(
                new FileOutputStream(FileDescriptor.out),
                Objects.requireNonNullElseGet(raw, () -> !Prompt.isTerminal(SystemStream.Output)));
        Target target =
                keyspace == null ? connection.target() : connection.target().withKeyspace(keyspace);
        try (ShellSession conversation = new ShellSession(target, connection.tlsContext(), printer)) {
            conversation.connect();
            if (!command.isEmpty()) {
                return conversation.run(command.stream()
                                .map(word -> word.getBytes(UTF_8))
                                .toList())
                        ? 0
                        : 1;
            }
            if (Prompt.isTerminal(SystemStream.Input)) {
                Prompt.run(conversation);
                return 0;
            }
            return readPipe(conversation) ? 0 : 1;
        }
    }

    /** Answers whether every command succeeded. */
    private static boolean readPipe(ShellSession conversation) throws IOException {
        boolean succeeded = true;
        InputStream input = new BufferedInputStream(System.in);
        input.mark(3);
        if (!Arrays.equals(input.readNBytes(3), "\uFEFF".getBytes(UTF_8))) {
            input.reset();
        }
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        for (int next = 0; next >= 0 && !conversation.isOver(); ) {
            next = input.read();
            if (next == '\n' || next < 0) {
                succeeded &= conversation.run(line.toByteArray());
                line.reset();
            } else if (next == 0 || line.size() == MAX_LINE_BYTES) {
                throw new IOException(
                        next == 0
                                ? "the input has a zero byte; save it as UTF-8, and write a zero as \"\\x00\""
                                : "a line is longer than 512 MB");
            } else {
                line.write(next);
            }
        }
        return succeeded;
    }
}
