/**
 * Declares, admits, locks and runs commands. It knows RESP and the store, but no socket and no particular command.
 *
 * <p>A {@link io.streu.command.Command} is declared once, beside its handler. Dispatch, locking, {@code COMMAND} and
 * the reference page all read that declaration. A handler sees only its {@link io.streu.command.Call}. It fails by
 * throwing a {@link io.streu.command.CommandException}, and waits by throwing a
 * {@link io.streu.command.RetryException}.
 *
 * <p>Each event loop has an {@link io.streu.command.Interpreter}, which parses a session's input into a {@code Batch}.
 * The {@link io.streu.command.Dispatcher} takes each request through {@code Admission}, which in a cluster asks
 * {@code Routing}, and then runs it under its locks. What all event loops share is in the
 * {@link io.streu.command.Server}.
 */
@NullMarked
package io.streu.command;

import org.jspecify.annotations.NullMarked;
