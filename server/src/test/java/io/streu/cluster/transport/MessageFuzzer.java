package io.streu.cluster.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.cluster.Message;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** A parcel is refused, or else holds a message that has all its parts and can be passed on. */
public final class MessageFuzzer {
    private static final int MAX_BYTES = 1 << 30;

    private MessageFuzzer() {}

    public static void fuzzerTestOneInput(byte[] bytes) {
        try {
            check(PeerMessage.readFrom(new DataInputStream(new ByteArrayInputStream(bytes)), MAX_BYTES));
        } catch (IOException e) {
            // It is cut short, or too long.
        }
        // Few mutations leave a parcel's lengths right, so the bytes are also tried as a kind and a bare head.
        if (bytes.length > 0) {
            check(PeerMessage.of(bytes[0] & 0xff, Arrays.copyOfRange(bytes, 1, bytes.length)));
        }
    }

    private static void check(PeerMessage parcel) {
        Message message;
        try {
            message = Json.message(parcel);
        } catch (IOException e) {
            return;
        }
        assertThat(requiredParts(message)).doesNotContainNull();
        PeerMessage passedOn = Json.encode(message);
        try {
            PeerMessage again = Json.encode(Json.message(passedOn));
            assertThat(again.head()).isEqualTo(passedOn.head());
            assertThat(again.body()).isEqualTo(passedOn.body());
        } catch (IOException e) {
            throw new AssertionError("the next node refuses it", e);
        }
    }

    private static List<Object> requiredParts(Message message) {
        List<Object> parts = new ArrayList<>();
        if (message instanceof Message.Report report) {
            Collections.addAll(parts, report.id(), report.lease());
            parts.addAll(report.done());
            report.troubles().forEach(trouble -> parts.add(trouble.reason()));
            if (report.hello() != null) {
                var address = report.hello().address();
                Collections.addAll(
                        parts,
                        address.ip(),
                        address.hostname(),
                        address.peer(),
                        report.hello().replaces());
                parts.addAll(report.hello().kept().values());
            }
            if (report.order() != null) {
                Collections.addAll(parts, report.order().kind(), report.order().subject());
                parts.addAll(report.order().words());
                parts.addAll(report.order().base());
            }
        } else if (message instanceof Message.Frame frame) {
            parts.addAll(frame.asks());
            parts.addAll(frame.settles());
        } else if (message instanceof Message.Receipt receipt) {
            parts.addAll(receipt.doubts());
        } else if (message instanceof Message.Rejection rejection) {
            parts.add(rejection.reason());
        }
        return parts;
    }
}
