/** Commands on a client's own state: its connection, its transaction and its subscriptions. */
@NullMarked
package io.streu.commands.connection;

import org.jspecify.annotations.NullMarked;
