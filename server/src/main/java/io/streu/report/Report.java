package io.streu.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.gson.GsonBuilder;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;
import org.apache.commons.text.WordUtils;
import org.jspecify.annotations.Nullable;

/** The sheets of one run. */
public record Report(String title, long seed, List<Sheet> sheets) {
    private static final int PRINTED_ROWS = 120;

    public Report(String title, long seed) {
        this(title, seed, new ArrayList<>());
    }

    /** Adds a sheet. The name is also the name of its CSV file. */
    public Sheet sheet(String name, String heading, String sentence, String... columns) {
        sheets.add(new Sheet(name, heading, sentence, List.of(columns), new ArrayList<>(), new ArrayList<>()));
        return sheets.getLast();
    }

    public void print(PrintStream out) {
        for (Sheet sheet : sheets) {
            out.println(printable(sheet.title()));
            out.println(WordUtils.wrap(printable(sheet.sentence()), 110));
            out.println();
            printTable(sheet, out);
            out.println();
        }
    }

    /** Writes the report's files, and returns the path of its web page. */
    public Path write(Path folder) throws IOException {
        for (Sheet sheet : sheets) {
            try (CSVPrinter csv = CSVFormat.DEFAULT.print(folder.resolve(sheet.name() + ".csv"), UTF_8)) {
                csv.printRecord(sheet.columns());
                for (List<@Nullable Object> row : sheet.rows()) {
                    csv.printRecord(row.stream().map(Report::forSpreadsheet));
                }
            }
        }
        String json = new GsonBuilder().create().toJson(this);
        Files.writeString(folder.resolve("report.json"), json);
        return Files.writeString(folder.resolve("report.html"), page(json));
    }

    /** Gson escapes {@code <}, so the data cannot end its script; and the page sets only text. */
    private static String page(String json) throws IOException {
        return resource("report.html")
                .formatted(
                        resource(ChartLibrary.STYLE),
                        resource("report.css"),
                        resource(ChartLibrary.SCRIPT),
                        json,
                        resource("report.js"));
    }

    private static String resource(String name) throws IOException {
        try (InputStream in = requireNonNull(Report.class.getResourceAsStream(name))) {
            return new String(in.readAllBytes(), UTF_8);
        }
    }

    private static void printTable(Sheet sheet, PrintStream out) {
        List<List<String>> lines = new ArrayList<>(List.of(sheet.columns()));
        sheet.rows().stream()
                .limit(PRINTED_ROWS)
                .forEach(row -> lines.add(
                        row.stream().map(cell -> printable(Sheet.text(cell))).toList()));
        String format = IntStream.range(0, sheet.columns().size())
                .mapToObj(column -> (sheet.isNumeric(column) ? "  %" : "  %-")
                        + lines.stream()
                                .mapToInt(line -> line.get(column).length())
                                .max()
                                .orElseThrow() + "s")
                .collect(Collectors.joining());
        lines.forEach(line -> out.println(format.formatted(line.toArray()).stripTrailing()));
        if (sheet.rows().size() > PRINTED_ROWS) {
            out.println("  and " + (sheet.rows().size() - PRINTED_ROWS) + " more rows, which --out writes");
        }
    }

    private static String printable(String text) {
        return text.replaceAll("\\p{Cc}", "?");
    }

    /** A spreadsheet would run text that begins like a formula. */
    private static String forSpreadsheet(@Nullable Object cell) {
        return cell instanceof String text && text.matches("(?s)\\s*[-=+@].*") ? "'" + text : Sheet.text(cell);
    }
}
