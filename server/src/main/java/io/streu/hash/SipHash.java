package io.streu.hash;

import io.streu.memory.Bytes;
import io.streu.memory.Memory;
import java.util.random.RandomGenerator;

/** SipHash-2-4 (Aumasson and Bernstein, 2012). Without its secret, nobody can find keys that collide. */
public record SipHash(long secret0, long secret1) implements FastHash {
    public static SipHash draw(RandomGenerator random) {
        return new SipHash(random.nextLong(), random.nextLong());
    }

    @Override
    public long hash(Bytes bytes) {
        long v0 = secret0 ^ 0x736f_6d65_7073_6575L;
        long v1 = secret1 ^ 0x646f_7261_6e64_6f6dL;
        long v2 = secret0 ^ 0x6c79_6765_6e65_7261L;
        long v3 = secret1 ^ 0x7465_6462_7974_6573L;
        int words = bytes.length() / Long.BYTES + 1;
        // The turn after the last word is the finalisation.
        for (int index = 0; index <= words; index++) {
            boolean finishing = index == words;
            long word = finishing ? 0 : word(bytes, index * Long.BYTES);
            v3 ^= word;
            v2 ^= finishing ? 0xff : 0;
            for (int round = finishing ? 4 : 2; round > 0; round--) {
                v0 += v1;
                v2 += v3;
                v1 = Long.rotateLeft(v1, 13) ^ v0;
                v3 = Long.rotateLeft(v3, 16) ^ v2;
                v0 = Long.rotateLeft(v0, 32) + v3;
                v2 += v1;
                v1 = Long.rotateLeft(v1, 17) ^ v2;
                v3 = Long.rotateLeft(v3, 21) ^ v0;
                v2 = Long.rotateLeft(v2, 32);
            }
            v0 ^= word;
        }
        return v0 ^ v1 ^ v2 ^ v3;
    }

    /** The last word holds the bytes that are left, and the length in its top byte. */
    private static long word(Bytes bytes, int from) {
        if (bytes.length() - from >= Long.BYTES) {
            return Memory.getLong(bytes.address() + from);
        }
        long word = (long) bytes.length() << 56;
        for (int at = from; at < bytes.length(); at++) {
            word |= (long) bytes.at(at) << (Byte.SIZE * (at - from));
        }
        return word;
    }

    /** Leaves out the secret, which a record would otherwise print. */
    @Override
    public String toString() {
        return "SipHash";
    }
}
