/** A thread-safe client for Streu and Redis. Start at {@link io.streu.client.StreuClient}. */
@SuppressWarnings("requires-automatic")
module io.streu.client {
    requires io.netty.buffer;
    requires io.netty.codec;
    requires io.netty.common;
    requires io.netty.handler;
    requires io.netty.transport;
    requires io.streu.protocol;
    requires org.slf4j;
    requires java.naming;
    requires static micrometer.core;
    requires static transitive org.jspecify;

    exports io.streu.client;
}
