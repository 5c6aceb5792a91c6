package io.streu.persistence.rdb;

/**
 * The numbers of the RDB format.
 *
 * <pre>
 * stream  | "REDIS0010" | item ... | END | CRC-64 8 |
 * item    | opcode | its operands |   or   | type | key | value |
 * </pre>
 */
public final class Rdb {
    static final String MAGIC = "REDIS";
    static final int VERSION = 10;

    /** The RDB version of Redis 7.4, which is the first that can hold the expiry of a field. It is written only for such data. */
    static final int VERSION_WITH_FIELD_EXPIRY = 12;

    /** The RDB version of Redis 8.8. */
    static final int NEWEST_VERSION = 14;

    /** The RDB version of Valkey 9, which numbers its versions apart from Redis. */
    static final int VALKEY_VERSION = 80;

    static final int FIRST_VERSION_WITH_CHECKSUM = 5;

    /** In Redis this opcode is a module's data about a key. In Valkey it is a slot that was being imported. */
    static final int KEY_METADATA_OR_SLOT_IMPORT = 0xf3;

    static final int SLOT_SIZES = 0xf4;
    static final int FUNCTIONS = 0xf5;
    static final int MODULE_DATA = 0xf7;
    static final int IDLE_TIME = 0xf8;
    static final int FREQUENCY = 0xf9;
    static final int AUXILIARY = 0xfa;
    static final int DATABASE_SIZES = 0xfb;
    static final int EXPIRY_MILLIS = 0xfc;
    static final int EXPIRY_SECONDS = 0xfd;
    static final int DATABASE = 0xfe;
    static final int END = 0xff;

    /** The first byte of a length of 14, 32 or 64 bits. A first byte below {@code LENGTH_14} is itself the length. */
    static final int LENGTH_14 = 0x40;

    static final int LENGTH_32 = 0x80;
    static final int LENGTH_64 = 0x81;

    /** These bytes stand in place of a string's length, and say that the string is an integer or is compressed. */
    static final int INT_8 = 0xc0;

    static final int LZF = 0xc3;

    private Rdb() {}

    static boolean isKnownVersion(long version) {
        return (version >= 1 && version <= NEWEST_VERSION) || version == VALKEY_VERSION;
    }
}
