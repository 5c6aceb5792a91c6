package io.streu.cluster.map;

import java.security.SecureRandom;
import java.util.HexFormat;

/** Names for a node, a cluster or a run, in Redis's form: 40 hexadecimal digits. */
public final class Ids {
    private Ids() {}

    public static String random() {
        byte[] bytes = new byte[20];
        new SecureRandom().nextBytes(bytes);
        return HexFormat.of().formatHex(bytes);
    }
}
