/**
 * The commands, and the interpreter that runs them. Knows RESP and the store, but no socket.
 *
 * <p>Each event loop has an {@link io.streu.command.Interpreter}, which turns a {@link io.streu.session.Session}'s input
 * into replies a batch at a time. A {@link io.streu.command.Command} is declared once, beside its handler, in the file of
 * its family. Dispatch, locking, {@code COMMAND} and the reference page all read that declaration. A handler sees only
 * its {@link io.streu.command.Call}, and runs with the locks of its keys held.
 *
 * <p>On its way a request is parsed into a {@code Batch}, admitted and locked by the {@code Dispatcher}, and in a cluster checked by
 * {@code Routing}. A handler fails by throwing a {@code CommandException}, and waits by throwing a {@code RetryException}. What all event loops share
 * is in the {@link io.streu.command.Server}.
 */
@NullMarked
package io.streu.command;

import org.jspecify.annotations.NullMarked;
