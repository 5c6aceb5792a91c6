package io.streu.net;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import org.junit.jupiter.api.Test;

class InputBufferTest {
    @Test
    void aFewBytesDoNotKeepALargeBuffer() {
        try (InputBufferPool bufferPool = new InputBufferPool();
                InputBuffer backlog = new InputBuffer(bufferPool)) {
            backlog.append(Unpooled.copiedBuffer("x".repeat(10_000_000) + "*", US_ASCII));
            backlog.consumeTo(backlog.end() - 1);
            assertThat(backlog.buffer().capacity()).isLessThan(100);
            assertThat(backlog.buffer().content().get(backlog.start())).isEqualTo((byte) '*');
        }
    }
}
