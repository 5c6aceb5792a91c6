package io.streu.session;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Text;
import java.util.BitSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The first line is a pattern and the rest a text. The answer is that of a matcher that follows every path at once. */
public final class GlobFuzzer {
    private static final String CLASS_MEMBER = "\\\\.|(?<from>[^\\]])-.|[^\\]]";
    private static final Pattern MEMBER = Pattern.compile(CLASS_MEMBER, Pattern.DOTALL);
    private static final Pattern ELEMENT =
            Pattern.compile("\\*+|\\[(?<not>\\^?)(?<members>(?:" + CLASS_MEMBER + ")*+)]?|\\\\.|.", Pattern.DOTALL);
    private static final int MAX_STARS = 1000;
    private static final Text PATTERN = new Text();
    private static final Text TEXT = new Text();

    private GlobFuzzer() {}

    public static void fuzzerTestOneInput(byte[] bytes) {
        String[] parts = new String(bytes, ISO_8859_1).split("\n", 2);
        String text = parts.length == 2 ? parts[1] : "";
        assertThat(Glob.matches(PATTERN.of(parts[0]), TEXT.of(text))).isEqualTo(matches(parts[0], text));
    }

    private static boolean matches(String pattern, String text) {
        BitSet reached = new BitSet();
        reached.set(0);
        int stars = 0;
        for (Matcher element = ELEMENT.matcher(pattern); element.find() && !reached.isEmpty(); ) {
            BitSet before = reached;
            reached = new BitSet();
            if (element.group().startsWith("*")) {
                reached.set(before.nextSetBit(0), text.length() + 1);
            } else if (stars <= MAX_STARS) {
                BitSet taken = bytesOf(element);
                before.stream()
                        .filter(at -> at < text.length() && taken.get(text.charAt(at)))
                        .map(at -> at + 1)
                        .forEach(reached::set);
            }
            stars += element.group().startsWith("*") ? 1 : 0;
        }
        return text.isEmpty() ? pattern.isEmpty() : reached.get(text.length());
    }

    private static BitSet bytesOf(Matcher element) {
        BitSet taken = new BitSet();
        String source = element.group();
        if (source.equals("?")) {
            taken.set(0, 256);
        } else if (element.group("members") == null) {
            taken.set(source.charAt(source.length() - 1));
        } else {
            for (Matcher member = MEMBER.matcher(element.group("members")); member.find(); ) {
                byte last = (byte) member.group().charAt(member.group().length() - 1);
                byte first = member.group("from") == null
                        ? last
                        : (byte) member.group().charAt(0);
                for (int signed = Math.min(first, last); signed <= Math.max(first, last); signed++) {
                    taken.set(signed & 0xff);
                }
            }
            taken.flip(0, element.group("not").isEmpty() ? 0 : 256);
        }
        return taken;
    }
}
