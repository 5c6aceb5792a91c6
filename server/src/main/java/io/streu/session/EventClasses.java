package io.streu.session;

/** The value of {@code notify-keyspace-events}: a set of Redis's letters. */
public record EventClasses(int bits) {
    /** What the letter A stands for. */
    private static final String USUAL = "g$lshzxetd";

    private static final String LETTERS = USUAL + "nKEm";
    private static final int USUAL_BITS = (1 << USUAL.length()) - 1;

    public static EventClasses parse(String letters) {
        int bits = 0;
        for (int i = 0; i < letters.length(); i++) {
            char letter = letters.charAt(i);
            if (letter != 'A' && LETTERS.indexOf(letter) < 0) {
                throw new IllegalArgumentException("Invalid event class character. Use 'Ag$lshzxeKEtmdn'.");
            }
            bits |= letter == 'A' ? USUAL_BITS : bit(letter);
        }
        return new EventClasses(bits);
    }

    static int bit(char letter) {
        return 1 << LETTERS.indexOf(letter);
    }

    boolean has(char letter) {
        return (bits & bit(letter)) != 0;
    }

    public String letters() {
        StringBuilder letters = new StringBuilder();
        LETTERS.chars().filter(letter -> has((char) letter)).forEach(letters::appendCodePoint);
        return letters.toString().replace(USUAL, "A");
    }
}
