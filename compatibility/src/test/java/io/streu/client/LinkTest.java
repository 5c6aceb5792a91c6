package io.streu.client;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** A link keeps replies and requests in step. */
class LinkTest {
    @Test
    void aRequestThatGetsNoBufferTakesNoReply() {
        EmbeddedChannel channel = new EmbeddedChannel();
        Link link = new Link(new Node("localhost", 1), channel, 1024);
        channel.pipeline().addLast(link);
        channel.config().setAllocator(new PooledByteBufAllocator() {
            @Override
            public ByteBuf ioBuffer(int capacity) {
                throw new StackOverflowError();
            }
        });
        assertThatThrownBy(() -> link.ask("ECHO", "first").cancel(false)).isInstanceOf(StackOverflowError.class);

        channel.config().setAllocator(ByteBufAllocator.DEFAULT);
        CompletableFuture<Reply> second = link.ask("ECHO", "second");
        channel.writeInbound(Unpooled.copiedBuffer("+second\r\n", US_ASCII));
        assertThat(second.thenApply(Reply::text)).isCompletedWithValue("second");
        channel.finishAndReleaseAll();
    }
}
