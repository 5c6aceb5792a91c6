package io.streu.lab;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.streu.options.TextEncoding;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.zip.GZIPInputStream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.apache.commons.io.input.BoundedInputStream;
import org.jspecify.annotations.Nullable;

/** Reads a user's keys, as people and spreadsheets save them. A key that comes again adds to its requests. */
final class KeyFile {
    private static final long MAX_BYTES = 1L << 30;
    private static final int MAX_TITLE_LINES = 50;
    private static final String DELIMITERS = ",;\t|";

    private final String name;
    private final int wanted;
    private final Map<String, Double> found = new LinkedHashMap<>();

    KeyFile(String name, int wanted) {
        this.name = name;
        this.wanted = wanted;
    }

    Keys read(@Nullable String column, @Nullable String requests) throws IOException {
        Lab.require(
                column != null || !name.matches("(?i).*\\.[ct]sv(\\.gz)?"),
                name + " is a table; name the keys' column with --column");
        try (BufferedReader text = decode(name.equals("-") ? System.in : Files.newInputStream(Path.of(name)))) {
            if (column == null) {
                text.lines().takeWhile(line -> found.size() < wanted).forEach(line -> add(line, 1));
            } else {
                readTable(text, column, requests);
            }
        } catch (UncheckedIOException e) {
            throw explained(requireNonNull(e.getCause()));
        } catch (IOException e) {
            throw explained(e);
        }
        Lab.require(!found.isEmpty(), name + " has no keys");
        return new Keys(
                found.keySet().stream().map(key -> key.getBytes(UTF_8)).toList(),
                found.values().stream().mapToDouble(Double::doubleValue).toArray());
    }

    private void readTable(BufferedReader text, String column, @Nullable String requests) throws IOException {
        for (int line = 1; line <= MAX_TITLE_LINES; line++) {
            String header = Objects.requireNonNullElse(text.readLine(), "");
            char delimiter = (char) DELIMITERS
                    .chars()
                    .boxed()
                    .max(Comparator.comparingInt(
                            each -> headings(header, (char) each.intValue()).size()))
                    .orElseThrow()
                    .intValue();
            List<String> headings = headings(header, delimiter);
            int keyAt = headings.indexOf(heading(column));
            int countAt = requests == null ? -1 : headings.indexOf(heading(requests));
            if (keyAt >= 0 && (requests == null || countAt >= 0)) {
                readRows(format(delimiter).parse(text), line, headings.size(), keyAt, countAt);
                return;
            }
        }
        throw new IllegalArgumentException(name + " has no header with '" + column
                + (requests == null ? "" : "' and '" + requests) + "' in its first " + MAX_TITLE_LINES + " lines");
    }

    private void readRows(CSVParser rows, int headerLine, int width, int keyAt, int countAt) {
        for (CSVRecord row : rows) {
            if (found.size() == wanted) {
                return;
            }
            if (row.stream().allMatch(String::isBlank)) {
                continue;
            }
            long line = headerLine + rows.getCurrentLineNumber();
            if (row.size() <= Math.max(keyAt, countAt) || row.get(keyAt).isBlank()) {
                throw mistake(line, "the key or its count is missing");
            }
            if (row.stream().skip(width).anyMatch(cell -> !cell.isBlank())) {
                throw mistake(line, "there are more cells than headings; quote a key that has the delimiter in it");
            }
            add(row.get(keyAt), countAt < 0 ? 1 : count(row.get(countAt).strip(), line));
        }
    }

    private double count(String cell, long line) {
        if (!cell.matches("\\+?\\d{1,19}(\\.00?)?")) {
            throw mistake(line, "the count '" + cell + "' is not a whole number without separators");
        }
        return Double.parseDouble(cell);
    }

    private void add(String key, double requests) {
        if (!key.isBlank()) {
            found.merge(key.strip(), requests, Double::sum);
        }
        if (found.size() > KeyOptions.MAX_KEYS) {
            throw new IllegalArgumentException(
                    name + " has over " + KeyOptions.MAX_KEYS + " keys; take fewer with --count");
        }
    }

    private IllegalArgumentException mistake(long line, String what) {
        return new IllegalArgumentException(name + ", line " + line + ": " + what);
    }

    private IOException explained(IOException failure) {
        String why = failure instanceof CharacterCodingException
                ? "it is neither UTF-8 nor UTF-16; save it as UTF-8"
                : failure instanceof NoSuchFileException ? "there is no such file" : failure.toString();
        return new IOException("cannot read " + name + ": " + why, failure);
    }

    private static List<String> headings(String line, char delimiter) {
        try (CSVParser cells = CSVParser.parse(line, format(delimiter))) {
            return cells.stream()
                    .flatMap(CSVRecord::stream)
                    .map(KeyFile::heading)
                    .toList();
        } catch (IOException | UncheckedIOException e) {
            return List.of(); // a title, or another delimiter
        }
    }

    private static String heading(String cell) {
        return cell.strip().toLowerCase(Locale.ROOT);
    }

    private static CSVFormat format(char delimiter) {
        return CSVFormat.DEFAULT
                .builder()
                .setDelimiter(delimiter)
                .setIgnoreSurroundingSpaces(true)
                .get();
    }

    private static BufferedReader decode(InputStream raw) throws IOException {
        InputStream bytes = new BufferedInputStream(raw);
        if (Arrays.equals(peek(bytes, 2), new byte[] {0x1f, (byte) 0x8b})) {
            bytes = new BufferedInputStream(new GZIPInputStream(bytes));
        }
        Charset charset = TextEncoding.of(peek(bytes, 4));
        InputStream bounded = BoundedInputStream.builder()
                .setInputStream(bytes)
                .setMaxCount(MAX_BYTES)
                .setOnMaxCount((max, count) -> {
                    throw new IOException("it has over 1 GB; take less with --count");
                })
                .get();
        BufferedReader text = new BufferedReader(new InputStreamReader(bounded, charset.newDecoder()));
        text.mark(1);
        if (text.read() != '\uFEFF') {
            text.reset();
        }
        return text;
    }

    private static byte[] peek(InputStream bytes, int count) throws IOException {
        bytes.mark(count);
        byte[] first = bytes.readNBytes(count);
        bytes.reset();
        return first;
    }
}
