package io.streu.type.sortedset;

import io.streu.memory.Bytes;
import io.streu.type.collection.Members;
import io.streu.type.collection.SortedMembers;

/** A score as the value of a member: the high bytes of the double, without those that are zero. A small whole number takes two or three. */
public final class Scores {
    private Scores() {}

    /** Writes a score to room of eight bytes, and returns that view, cut down. */
    public static Bytes encode(double score, Bytes room) {
        long bits = Double.doubleToRawLongBits(score + 0.0); // The sum turns -0 into 0.
        room.setWordAt(0, bits);
        int zeros = Long.numberOfTrailingZeros(bits) / Byte.SIZE;
        room.slice(zeros, Long.BYTES - zeros, room);
        return room;
    }

    public static double decode(Bytes value) {
        long bits = 0;
        if (value.length() == Long.BYTES) {
            bits = value.wordAt(0);
        } else {
            for (int i = 0; i < value.length(); i++) {
                bits = bits >>> Byte.SIZE | (long) value.at(i) << (Long.SIZE - Byte.SIZE);
            }
        }
        return Double.longBitsToDouble(bits);
    }

    /** A number that orders scores as they order themselves. */
    public static long sortKey(double score) {
        long bits = Double.doubleToRawLongBits(score);
        return bits < 0 ? -(bits & Long.MAX_VALUE) : bits;
    }

    /** The member's score, or NaN if it is absent. */
    public static double of(Members members, Bytes member) {
        Bytes value = members.get(member);
        return value == null ? Double.NaN : decode(value);
    }

    /** The number of members whose scores are lower, or also equal. */
    public static long countBelow(SortedMembers members, double score, boolean orEqual) {
        long bound = sortKey(score) + (orEqual ? 1 : 0);
        return members.countBefore(bound, bound - 1, name -> false);
    }
}
