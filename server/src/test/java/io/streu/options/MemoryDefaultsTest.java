package io.streu.options;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MemoryDefaultsTest {
    /** These are the rows of the table in docs/memory.md, and a container that is too small. */
    @ParameterizedTest
    @CsvSource({
        "100, 8, 8, 4, 1",
        "256, 103, 16, 4, 2",
        "512, 308, 48, 8, 4",
        "1024, 666, 112, 16, 8",
        "16384, 10650, 2032, 256, 32"
    })
    void theLimitsFollowTheMemory(long machine, long data, long clients, long lua, long scripts) {
        MemoryDefaults defaults = new MemoryDefaults(machine << 20);
        assertThat(defaults.dataBytes()).isEqualTo(data << 20);
        assertThat(defaults.clientBytes() >> 20).isEqualTo(clients);
        assertThat(defaults.luaBytes()).isEqualTo(lua << 20);
        assertThat(defaults.scriptCacheBytes()).isEqualTo(scripts << 20);
    }
}
