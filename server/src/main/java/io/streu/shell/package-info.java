/**
 * {@code streu cli}, on the client library. {@link io.streu.shell.Shell} takes the flags and the input, a {@code Conversation} runs each
 * command, a {@code Printer} shows its reply, and {@code Prompt} edits lines on a terminal, with hints from {@code Usages}.
 */
@NullMarked
package io.streu.shell;

import org.jspecify.annotations.NullMarked;
