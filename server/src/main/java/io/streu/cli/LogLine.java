package io.streu.cli;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.LayoutBase;
import com.google.gson.JsonObject;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.stream.Collectors;

/** One line for each event, whatever a client has put in its message. Only the stack of a failure takes more. */
final class LogLine extends LayoutBase<ILoggingEvent> {
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("yyyy-MM-dd HH:mm:ss.SSS").withZone(ZoneId.systemDefault());

    private final String format;

    /** The format is a value of {@code log-format}. */
    LogLine(String format) {
        this.format = format.toLowerCase(Locale.ROOT);
    }

    @Override
    public String doLayout(ILoggingEvent event) {
        String stack = event.getThrowableProxy() == null ? "" : ThrowableProxyUtil.asString(event.getThrowableProxy());
        if (!format.equals("json") && !format.equals("logfmt")) {
            return String.format(
                            Locale.ROOT,
                            "%s %-5s %s\n",
                            TIME.format(event.getInstant()),
                            event.getLevel(),
                            printable(event.getFormattedMessage()))
                    + stack.lines().map(line -> "    " + printable(line) + "\n").collect(Collectors.joining());
        }
        JsonObject line = new JsonObject();
        line.addProperty("time", event.getInstant().toString());
        line.addProperty("level", event.getLevel().toString());
        line.addProperty("thread", event.getThreadName());
        line.addProperty("message", event.getFormattedMessage());
        if (!stack.isEmpty()) {
            line.addProperty("stack", stack);
        }
        return format.equals("json")
                ? line + "\n"
                : line.entrySet().stream()
                        .map(field -> field.getKey() + "=" + field.getValue())
                        .collect(Collectors.joining(" ", "", "\n"));
    }

    private static String printable(String text) {
        return text.replaceAll("[\\p{Cc}\\p{Zl}\\p{Zp}]", " ");
    }
}
