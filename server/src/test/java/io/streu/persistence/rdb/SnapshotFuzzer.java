package io.streu.persistence.rdb;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.store.Router;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** The bytes are a snapshot but for its checksum. It is refused with an offset, or else can be saved and loaded again. */
public final class SnapshotFuzzer {
    private SnapshotFuzzer() {}

    public static void fuzzerTestOneInput(byte[] bytes) throws IOException {
        try (InspectedStore first = new InspectedStore(Router.byHash(2))) {
            try {
                load(first, Arrays.copyOf(bytes, bytes.length + Long.BYTES)); // a checksum of zero is not checked
            } catch (IOException e) {
                assertThat(e).hasMessageContaining("offset ").message().doesNotContain("For input string", "\n");
                return;
            }
            first.finishBackgroundWork();
            try (InspectedStore second = new InspectedStore(Router.byHash(2))) {
                long evicted = load(second, save(first)).evicted();
                assertThat(definitions(second)).isEqualTo(definitions(first));
                if (evicted == 0) {
                    assertThat(second.contents()).isEqualTo(first.contents());
                }
            }
        }
    }

    private static Loader.Outcome load(InspectedStore target, byte[] bytes) throws IOException {
        try (Loader loader =
                new Loader(target.store, Channels.newChannel(new ByteArrayInputStream(bytes)), bytes.length)) {
            loader.readHeader();
            return loader.readKeys(true, offset -> {});
        }
    }

    private static byte[] save(InspectedStore source) throws IOException {
        Snapshot snapshot = source.store.exclusively(() -> new Snapshot(source.store, Map.of()));
        source.finishBackgroundWork();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        snapshot.writeTo(Channels.newChannel(bytes));
        return bytes.toByteArray();
    }

    private static List<String> definitions(InspectedStore inspected) {
        return inspected.store.keyspaces().all().stream()
                .map(keyspace -> keyspace.number() + " " + keyspace.name()
                        + keyspace.definition().words())
                .toList();
    }
}
