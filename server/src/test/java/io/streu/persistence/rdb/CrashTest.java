package io.streu.persistence.rdb;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Client;
import io.streu.testing.Program;
import io.streu.testing.StreuProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Server processes that are killed, signalled and starved of disk. */
@Tag("long")
class CrashTest {
    private static final int KEYS = 100_000;

    @TempDir
    Path folder;

    @Test
    void aKillAtAnyMomentOfASaveLeavesOneWholeSnapshot() throws IOException {
        try (StreuProcess streu = new StreuProcess(folder);
                Client client = streu.connect()) {
            client.runEach(KEYS, i -> "SET " + i + " " + "v".repeat(200));
            client.run("SET generation 0");
            streu.signal("TERM");
            assertThat(streu.program.awaitExit()).isZero();
        }
        long size = Files.size(folder.resolve("dump.rdb"));
        for (long written : new long[] {0, 1, size / 2, size, size + 1}) {
            try (StreuProcess streu = new StreuProcess(folder);
                    Client client = streu.connect()) {
                assertThat(client.run("DBSIZE")).isEqualTo(KEYS + 1L);
                assertThat(folder.resolve("dump.rdb.tmp")).doesNotExist();
                client.run("INCR generation");
                client.run("BGSAVE");
                while (folder.resolve("dump.rdb.tmp").toFile().length() < written
                        && !streu.program.output().contains("Saved")) {
                    Thread.onSpinWait();
                }
            }
            assertThat(Program.run("redis-check-rdb", folder.resolve("dump.rdb")))
                    .contains("Checksum OK", KEYS + 1 + " keys read");
        }
    }

    @Test
    void aFullDiskLeavesTheLastSnapshotAndFailsTheStop() throws IOException {
        List<String> smallFiles = List.of("sh", "-c", "ulimit -f 8000 && exec \"$@\"", "sh");
        try (StreuProcess streu = new StreuProcess(smallFiles, folder);
                Client client = streu.connect()) {
            client.run("SET k v");
            client.run("SAVE");
            byte[] last = Files.readAllBytes(folder.resolve("dump.rdb"));
            client.runEach(KEYS, i -> "SET " + i + " " + "v".repeat(200));
            assertThat(client.error("SAVE")).contains("File too large");
            streu.program.awaitOutput("ERROR .*File too large");
            streu.signal("TERM");
            assertThat(streu.program.awaitExit()).isEqualTo(1);
            assertThat(folder.resolve("dump.rdb")).hasBinaryContent(last);
            assertThat(folder.toFile().list()).containsExactly("dump.rdb");
        }
    }

    @Test
    void aCutFileStopsTheStartAndStaysAsItIs() throws IOException {
        byte[] cut = Arrays.copyOf(Files.readAllBytes(FixturesTest.FOLDER.resolve("streu-format-1.rdb")), 1000);
        Files.write(folder.resolve("dump.rdb"), cut);
        try (StreuProcess streu = new StreuProcess(folder)) {
            assertThat(streu.complaint()).matches("streu: cannot load .*dump.rdb: it is damaged at offset \\d+: .*");
        }
        assertThat(folder.resolve("dump.rdb")).hasBinaryContent(cut);
    }
}
