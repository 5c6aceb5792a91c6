package io.streu.report;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A table with a sentence on what it shows. A cell is text, a number, or null for none. */
public record Sheet(
        String name,
        String title,
        String sentence,
        List<String> columns,
        List<List<@Nullable Object>> rows,
        List<Chart> charts) {
    /** Ends the row early if there are fewer cells than columns. */
    public void add(@Nullable Object... cells) {
        List<@Nullable Object> row = new ArrayList<>();
        for (int i = 0; i < columns.size(); i++) {
            Object cell = i < cells.length ? cells[i] : null;
            row.add(cell instanceof Double number ? rounded(number) : cell);
        }
        rows.add(row);
    }

    /** Adds a chart with a series for each value of the group. */
    public Sheet chartBy(Chart.Kind kind, String x, String group, String y) {
        charts.add(new Chart(kind, x, group, List.of(y), y));
        return this;
    }

    /** Adds a chart with a series for each column. */
    public Sheet chart(Chart.Kind kind, String x, String unit, String... y) {
        charts.add(new Chart(kind, x, "", List.of(y), unit));
        return this;
    }

    static String text(@Nullable Object cell) {
        return cell == null ? "" : cell instanceof BigDecimal number ? number.toPlainString() : cell.toString();
    }

    boolean isNumeric(int column) {
        return rows.stream().anyMatch(row -> row.get(column) instanceof Number);
    }

    private static @Nullable BigDecimal rounded(double number) {
        int decimals = Math.abs(number) >= 1000 ? 0 : Math.abs(number) >= 10 ? 1 : 3;
        return Double.isFinite(number) ? BigDecimal.valueOf(number).setScale(decimals, RoundingMode.HALF_EVEN) : null;
    }
}
