package io.streu.net;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InputBufferTest {
    @ParameterizedTest
    @ValueSource(ints = {5000, 10_000_000})
    void aFewBytesDoNotKeepALargeBuffer(int consumed) {
        try (InputBufferPool bufferPool = new InputBufferPool();
                InputBuffer backlog = new InputBuffer(bufferPool)) {
            backlog.append(Unpooled.copiedBuffer("x".repeat(consumed) + "*", US_ASCII));
            backlog.consumeTo(backlog.end() - 1);
            assertThat(backlog.buffer().capacity()).isLessThan(100);
            assertThat(backlog.buffer().content().get(backlog.start())).isEqualTo((byte) '*');
        }
    }
}
