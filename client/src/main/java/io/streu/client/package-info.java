/**
 * A client for Streu and Redis, standalone or in a cluster.
 *
 * <p>A {@link io.streu.client.StreuClient} gives typed views of keyspaces. {@link io.streu.client.AsyncKeyspace} defines each command once,
 * and {@link io.streu.client.Keyspace} is the same with blocking calls. Every failure is a {@link io.streu.client.StreuException}.
 *
 * <p>Further commands come in families, which are paired in the same way, such as {@link io.streu.client.AsyncListCommands} and {@link
 * io.streu.client.ListCommands}. A family builds each request with a {@code Command}, and a {@code Runner} awaits it, leaves it to a future or
 * queues it in a transaction.
 *
 * <p>Inside, one event loop owns all state. The {@code Engine} takes calls from any thread, keeps their deadlines, and hands each to the
 * {@code Pipeline} of its node and keyspace, which writes whatever has gathered in one go. Users' code, codecs included, never runs on that loop.
 * A command that waits in the server is a {@code BlockingCall}, which borrows a connection from the {@code BlockingPool} instead.
 *
 * <p>That loop is a {@code LendingLoop}: a lone caller borrows it, and so writes its request and reads the reply without waking another thread.
 *
 * <p>A {@link io.streu.client.NearCache} has pipelines of its own. On each, a {@code TrackedLink} puts replies into the {@code CachedReplies}, and
 * takes them out again when the server invalidates them.
 */
@NullMarked
package io.streu.client;

import org.jspecify.annotations.NullMarked;
