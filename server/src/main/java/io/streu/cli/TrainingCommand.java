package io.streu.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;

/**
 * A command that {@link Training} sends for many keys. It is repeated without Java's strings, whose methods would
 * otherwise be recorded as hot, and be compiled at the start of every server.
 */
final class TrainingCommand {
    private static final String NUMBER = "######";

    private final byte[] template;

    /** Spaces part the words, and a # stands for a key's number. */
    TrainingCommand(String command) {
        String[] words = command.replace("#", NUMBER).split(" ", -1);
        StringBuilder request = new StringBuilder("*").append(words.length).append("\r\n");
        for (String word : words) {
            request.append('$').append(word.length()).append("\r\n");
            request.append(word).append("\r\n");
        }
        this.template = request.toString().getBytes(US_ASCII);
    }

    /** The requests for so many keys from the first on. */
    byte[] repeat(int firstKey, int count) {
        byte[] requests = new byte[count * template.length];
        for (int i = 0; i < count; i++) {
            int digits = firstKey + i;
            for (int at = template.length - 1; at >= 0; at--) {
                boolean isDigit = template[at] == '#';
                requests[i * template.length + at] = isDigit ? (byte) ('0' + digits % 10) : template[at];
                digits = isDigit ? digits / 10 : firstKey + i;
            }
        }
        return requests;
    }
}
