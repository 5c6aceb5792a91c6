package io.streu.cluster.map;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.streu.protocol.KeySlot;
import io.streu.testing.Text;
import java.util.Random;
import org.junit.jupiter.api.Test;

class SlotRouterTest {
    @Test
    void theServerAndTheClientAgreeOnEverySlot() {
        Text text = new Text();
        assertThat(SlotRouter.slotOf(text.of("123456789"))).isEqualTo(0x31c3);
        Random random = new Random(1);
        for (int i = 0; i < 20_000; i++) {
            byte[] key = new byte[random.nextInt(40)];
            for (int at = 0; at < key.length; at++) {
                key[at] = (byte) (random.nextInt(8) == 0 ? "{}".charAt(random.nextInt(2)) : random.nextInt(256));
            }
            assertThat(SlotRouter.slotOf(text.of(new String(key, ISO_8859_1)))).isEqualTo(KeySlot.of(key));
        }
    }
}
