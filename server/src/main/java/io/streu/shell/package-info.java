/**
 * {@code streu cli}, on the client library. {@link io.streu.shell.Shell} takes the flags and the input, a
 * {@code ShellSession} runs each command, a {@code Printer} shows its reply, and {@code Prompt} edits lines on a
 * terminal, with hints from {@code Usages}. {@code streu drain} shares the flags in
 * {@link io.streu.shell.ConnectionOptions}.
 */
@NullMarked
package io.streu.shell;

import org.jspecify.annotations.NullMarked;
