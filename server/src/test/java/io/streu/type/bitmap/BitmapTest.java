package io.streu.type.bitmap;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Grammar;
import io.streu.testing.SameAsRedis;
import io.streu.testing.Servers;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BitmapTest extends SameAsRedis {
    private static final Grammar GRAMMAR = new Grammar("""
            SETBIT key offset flag
            SETBIT key offset flag
            GETBIT key offset
            BITCOUNT key range?
            BITPOS key flag index?
            BITPOS key flag range
            BITOP operator key key key*
            BITOP NOT key key
            BITFIELD key operation*
            BITFIELD key overflow operation operation*
            BITFIELD key overflow write write
            BITFIELD_RO key read* operation?
            SET key text
            APPEND key text
            GET key
            GET key
            DEL key
            SADD 5 x
            EXPIRE key 1000
            PERSIST key""")
            .choose("key", "#6")
            .choose("flag", "0|1|0|1|0|1|0|1|2|-1|x")
            .choose("offset", "#8|#70|#70|#400|#400|#3000|-1|4294967296|x|01")
            .choose("index", "#3|#10|#70|#400|-#3|-#10|-#70|-#400|0|-1|#40|-#40|#20|-#20" + Grammar.EXTREMES)
            .choose("range", "index,index|index,index,BYTE|index,index,BIT|index,index,BIT|0,-1,BIT")
            .choose("operator", "AND|OR|XOR|and|or|xor|NOT|NAND")
            .choose("operation", "read,read|write,read|overflow,write|overflow,write")
            .choose("read", "GET,encoding,place")
            .choose("write", "SET,encoding,place,number|INCRBY,encoding,place,number")
            .choose("overflow", "OVERFLOW,WRAP|OVERFLOW,SAT|OVERFLOW,SAT|OVERFLOW,FAIL")
            .choose("encoding", "i#66|u#65|i#66|u#65|i#66|u#65|i64|i64|i63|u63|i8|u8|i1|u1|u#9|i#9|I8")
            .choose("place", "0|0|#8|#70|#70|#400|#900")
            .choose(
                    "number",
                    "#3|-#3|#300|-#300|#300|-#300|#2000000000|-#2000000000|4611686018427387904|-4611686018427387905"
                            + "|9223372036854775807|-9223372036854775808|-9223372036854775807|-9223372036854775000")
            .choose(
                    "text",
                    "|a|#100000|\0|\377|" + "\0".repeat(37) + "|" + "\377".repeat(16) + "|" + "\377".repeat(43));

    @Override
    protected Grammar grammar() {
        return GRAMMAR;
    }

    @Test
    void offsetsThatCountFields() {
        Stream.of("#0", "#1", "#7", "#100", "#", "#-1", "#x", "##1", "#01", "#4294967296")
                .flatMap(offset -> Stream.of(
                        "BITFIELD k SET i5 " + offset + " -3 INCRBY u63 " + offset + " 9 GET i64 " + offset,
                        "GETBIT k " + offset,
                        "GET k"))
                .forEach(this::compare);
        assertThat(ours.error("BITFIELD k GET i4 #4611686018427387904")).contains("bit offset");
    }

    @Test
    void longStrings() {
        Stream.of(
                        "SETBIT a 40000003 1",
                        "BITFIELD b SET i64 33554431 -2",
                        "BITPOS a 1",
                        "BITPOS a 1 9 40000002 BIT",
                        "BITOP NOT c a",
                        "BITPOS c 0",
                        "BITCOUNT c 3 -5 BIT",
                        "BITOP XOR c c b a",
                        "BITCOUNT c",
                        "BITPOS c 0 1",
                        "BITOP AND c b c",
                        "BITCOUNT c",
                        "STRLEN c",
                        "GETBIT a 4294967295",
                        "BITFIELD_RO a GET i64 4294967295")
                .forEach(this::compare);
    }

    @Test
    void growthObeysTheLimits() {
        try (StreuServer server = Servers.start("maxmemory", "16mb");
                Client client = new Client(server.port())) {
            client.run("SET k v");
            assertThat(client.error("SETBIT k 4294967295 1")).startsWith("OOM");
            assertThat(client.error("BITFIELD k SET u8 0 1 SET u8 400000000 1")).startsWith("OOM");
            client.run("CONFIG SET proto-max-bulk-len 1mb");
            assertThat(client.error("SETBIT k 8388608 1")).contains("bit offset");
            assertThat(client.error("BITFIELD k SET u8 0 1 SET u2 8388607 1")).contains("proto-max-bulk-len");
            assertThat(client.run("GET k")).isEqualTo("v");
            assertThat(client.run("SETBIT k 8388607 1")).isEqualTo(0L);
            assertThat(client.run("STRLEN k")).isEqualTo(1L << 20);
        }
    }
}
