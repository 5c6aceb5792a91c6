package io.streu.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.streu.memory.Buffer;
import io.streu.protocol.ArgumentSink;
import io.streu.protocol.ProtocolException;
import io.streu.protocol.RequestParser;
import io.streu.testing.Client;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ShortRequestsTest {
    private static final String NOISE = "*$\r\n0159-+ /:ÿ";

    private final SplittableRandom random = new SplittableRandom(1);

    @Test
    void takesEveryLengthUnderAThousand() throws ProtocolException {
        for (int length = 0; length <= 1000; length++) {
            assertThat(isTaken(Client.encode("k", "v".repeat(length)))).isEqualTo(length < 1000);
        }
    }

    @Test
    void declinesARequestThatHasArrivedInPart() throws ProtocolException {
        String request = Client.encode("SET", "", "a", "\r\n$1\r\nb\r\n", "v".repeat(100));
        for (int length = 1; length <= request.length(); length++) {
            assertThat(isTaken(request.substring(0, length))).isEqualTo(length == request.length());
        }
    }

    @Test
    void takesOnlyWhatTheFullParserReadsAlike() throws ProtocolException {
        int taken = 0;
        for (int round = 0; round < 50_000; round++) {
            Object[] words = Stream.generate(() -> "7".repeat(random.nextInt(random.nextInt(8) == 0 ? 130 : 12)))
                    .limit(random.nextInt(1, 4))
                    .toArray();
            StringBuilder request = new StringBuilder(Client.encode(words).repeat(2));
            for (int faults = random.nextInt(3); faults > 0; faults--) {
                int at = random.nextInt(request.length());
                String noise = String.valueOf(NOISE.charAt(random.nextInt(NOISE.length())));
                request.replace(at, at + random.nextInt(2), random.nextInt(4) == 0 ? "" : noise);
            }
            taken += isTaken(request.toString()) ? 1 : 0;
        }
        assertThat(taken).isBetween(20_000, 45_000);
    }

    /** Fails if the request is taken, and the full parser reads it otherwise. */
    private static boolean isTaken(String request) throws ProtocolException {
        try (Buffer input = Buffer.of(("?" + request).getBytes(ISO_8859_1))) {
            Places quick = new Places(new ArrayList<>());
            int end = ShortRequests.parse(input.view(), 1, quick);
            if (end == ShortRequests.DECLINED) {
                return false;
            }
            Places full = new Places(new ArrayList<>());
            assertThat(end)
                    .as(request)
                    .isEqualTo(new RequestParser().parse(input.content(), 1, input.capacity(), full));
            assertThat(quick).as(request).isEqualTo(full);
            return true;
        }
    }

    private record Places(List<Object> seen) implements ArgumentSink {
        @Override
        public void argument(int offset, int length) {
            seen.add(List.of(offset, length));
        }

        @Override
        public void argument(byte[] unquoted) {
            seen.add(unquoted);
        }
    }
}
