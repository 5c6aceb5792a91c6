package io.streu.commands.server;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What the operating system says this process uses. Some of it is known on Linux only. */
public final class ProcessUsage {
    private static final Pattern RESIDENT_KILOBYTES = Pattern.compile("VmRSS:\\s*(\\d+)");
    private static final Pattern SYSTEM_TICKS = Pattern.compile(".*\\) (?:\\S+ ){12}(\\d+)");
    private static final double TICKS_PER_SECOND = 100;

    private ProcessUsage() {}

    public static OptionalLong residentBytes() {
        OptionalLong kilobytes = read("status", RESIDENT_KILOBYTES);
        return kilobytes.isPresent() ? OptionalLong.of(kilobytes.getAsLong() * 1024) : kilobytes;
    }

    public static double cpuSeconds() {
        return ProcessHandle.current()
                        .info()
                        .totalCpuDuration()
                        .orElse(Duration.ZERO)
                        .toNanos()
                / 1e9;
    }

    /** The part of {@link #cpuSeconds} spent in the kernel, or 0 where that is unknown. */
    static double systemCpuSeconds() {
        return read("stat", SYSTEM_TICKS).orElse(0) / TICKS_PER_SECOND;
    }

    private static OptionalLong read(String file, Pattern figure) {
        try {
            Matcher matcher = figure.matcher(Files.readString(Path.of("/proc/self", file)));
            return matcher.find() ? OptionalLong.of(Long.parseLong(matcher.group(1))) : OptionalLong.empty();
        } catch (IOException e) {
            return OptionalLong.empty();
        }
    }
}
