package io.streu.client;

import java.util.List;
import java.util.function.Function;

/**
 * Tells where the longest common subsequence of two strings lies.
 *
 * @param length the length of the whole subsequence, in bytes
 * @param matches its unbroken runs, from the last to the first
 */
public record CommonSubsequence(long length, List<Match> matches) {
    /** A run of bytes that both strings have, with the offset at which it starts in each. */
    public record Match(long firstOffset, long secondOffset, long length) {}

    static CommonSubsequence of(Reply reply) {
        Function<String, Reply> field = Replies.fields(reply);
        return new CommonSubsequence(
                field.apply("len").integer(), Replies.list(field.apply("matches"), CommonSubsequence::match));
    }

    private static Match match(Reply reply) {
        return new Match(
                reply.at(0).at(0).integer(),
                reply.at(1).at(0).integer(),
                reply.at(2).integer());
    }
}
