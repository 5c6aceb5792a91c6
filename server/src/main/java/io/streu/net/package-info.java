/**
 * The network front end, on Netty.
 *
 * <p>A {@link io.streu.net.Frontend} listens and deals connections out to its {@code Worker}s, one for each thread. A
 * {@code Connection} feeds what it reads to its worker's interpreter, keeps what cannot run yet in an
 * {@code InputBuffer}, and queues replies in an {@code OutputQueue}. {@link io.streu.net.ClientLimits} bounds both.
 * A round's replies gather in a {@code ReplyBatch}, and under epoll a {@code DirectSocket} moves the bytes. Between
 * rounds, a {@code MaintenanceScheduler} gives the store its time.
 *
 * <p>A {@link io.streu.net.Transport} is the way to wait for sockets, of which {@code Uring} is the fastest.
 * {@link io.streu.net.Tls} sets encryption up.
 */
@NullMarked
package io.streu.net;

import org.jspecify.annotations.NullMarked;
