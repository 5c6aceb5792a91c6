package io.streu.persistence.rdb;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.store.Draft;
import io.streu.store.Entry;
import io.streu.store.Router;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** The bytes are RESTORE's payload but for its footer. If it can be restored, it can be dumped and restored again. */
public final class PayloadFuzzer {
    private PayloadFuzzer() {}

    public static void fuzzerTestOneInput(byte[] bytes) throws IOException {
        try (Buffer payload = Buffer.of(sealed(bytes));
                InspectedStore target = new InspectedStore(Router.byHash(2));
                Buffer dumped = new Buffer(0)) {
            assertThat(DumpPayload.hasValidFooter(payload.view())).isTrue();
            target.access.lock(target.store.allLocks());
            Entry first;
            try {
                first = restore(target, "first", payload.view());
            } catch (CorruptSnapshotException e) {
                return;
            }
            Object value = InspectedStore.valueOf(first);
            Bytes dump = new Bytes();
            DumpPayload.dump(first, view -> dumped.hold(view, dump));
            assertThat(DumpPayload.hasValidFooter(dump)).isTrue();
            assertThat(InspectedStore.valueOf(restore(target, "second", dump))).isEqualTo(value);
        }
    }

    private static Entry restore(InspectedStore target, String key, Bytes payload) throws IOException {
        Entry entry = target.find(target.store.keyspaces().first(), key);
        try (Draft draft = entry.newDraft()) {
            DumpPayload.restore(payload, target.store.types(), draft, bytes -> {});
            entry.set(draft, Entry.NEVER);
        }
        return entry;
    }

    private static byte[] sealed(byte[] value) {
        ByteBuffer payload = ByteBuffer.allocate(value.length + Short.BYTES + Long.BYTES);
        payload.order(ByteOrder.LITTLE_ENDIAN).put(value).putShort((short) Rdb.VERSION);
        long checksum = Crc64.update(0, ByteBuffer.wrap(payload.array()), 0, payload.position());
        return payload.putLong(checksum).array();
    }
}
