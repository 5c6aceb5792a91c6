package io.streu.command;

import io.streu.testing.Grammar;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** Makes commands whose replies do not depend on the time or on the order of keys. DBSIZE does, since it counts an expired key until that is swept. */
final class RandomCommands {
    /** Their replies have no order that the two servers must share. */
    static final Set<String> UNORDERED = Set.of(
            "keys",
            "scan",
            "hgetall",
            "hkeys",
            "hvals",
            "hrandfield",
            "hscan",
            "smembers",
            "spop",
            "srandmember",
            "sscan",
            "sinter",
            "sunion",
            "sdiff");

    /** Their replies depend on the moment. */
    static final Set<String> TIMED = Set.of("ttl", "pttl", "expiretime", "pexpiretime");

    private static final Grammar GRAMMAR = new Grammar("""
            GET key
            SET key value
            SET key value setoption*
            SET key value setoption? lifetime setoption?
            SETNX key value
            SETEX key seconds value
            PSETEX key millis value
            GETSET key value
            GETDEL key
            GETEX key lifetime? PERSIST?
            MGET key key*
            MSET key value key? value?
            MSETNX key value key value
            APPEND key value
            STRLEN key
            GETRANGE key index index
            SUBSTR key index index
            SETRANGE key offset value
            INCR key
            DECR key
            INCRBY key integer
            DECRBY key integer
            INCRBYFLOAT key float
            SET key float
            SET key integer
            DEL key key*
            UNLINK key
            EXISTS key key*
            TOUCH key key*
            TYPE key
            RENAME key key
            RENAMENX key key
            COPY key key database? REPLACE?
            MOVE key db
            SELECT db
            KEYS pattern
            PERSIST key
            EXPIRE key seconds presence?
            PEXPIRE key millis presence?
            EXPIREAT key time condition*
            PEXPIREAT key millitime condition*
            TTL key
            PTTL key
            EXPIRETIME key
            PEXPIRETIME key
            PING value?
            ECHO value
            FLUSHDB flushmode
            SCAN cursor COUNT count match? type?
            CLIENT SETNAME value
            CLIENT GETNAME
            NOSUCH value*
            COMMAND GETKEYS name key value*
            CONFIG GET setting
            HSET key field value
            HSET key field value field float
            HMSET key field integer
            HSETNX key field value
            HGET key field
            HMGET key field field*
            HDEL key field field*
            HEXISTS key field
            HSTRLEN key field
            HLEN key
            HGETALL key
            HKEYS key
            HVALS key
            HINCRBY key field integer
            HINCRBYFLOAT key field float
            HRANDFIELD key all WITHVALUES?
            HSCAN key cursor COUNT count match?
            SADD key field field*
            SADD key small small*
            SREM key field small*
            SMOVE key key small
            SISMEMBER key field
            SMISMEMBER key field small*
            SCARD key
            SMEMBERS key
            SPOP key all
            SRANDMEMBER key all
            SSCAN key cursor COUNT count match?
            SINTER key key*
            SUNION key key*
            SDIFF key key*
            SINTERSTORE key key key*
            SUNIONSTORE key key key*
            SDIFFSTORE key key key*
            SINTERCARD small key key? limit?
            PUBLISH key value
            PUBSUB NUMSUB key*
            """)
            .spare("scan hscan sscan spop srandmember hrandfield config client command pubsub")
            .choose("key", "a|b|c|d|ab|[a]||a\0b|\377\r\n|" + "k".repeat(300))
            .choose(
                    "value",
                    "|v|two words|0|12|-7|3.5|\0\r\n\377|" + "x".repeat(255) + "|" + "y".repeat(256) + "|"
                            + "z".repeat(5000))
            .choose("integer", "0|1|-1|10|5000000000|9223372036854775806| 1|1 " + Grammar.EXTREMES)
            .choose(
                    "float",
                    "0.1|1000|-2.5|1e3|1E-5|.5|5.|1e17|1e30|1e-30|1e4932|1e5000|0x1p4|inf|-inf|nan|1d|1f| 1|1e|3.0e-4|17179869184.1"
                            + Grammar.EXTREMES)
            .choose("index", "0|1|2|-1|-2|-3|5|255|256|-300|4294967296|-4294967296" + Grammar.EXTREMES)
            .choose("offset", "0|1|3|250|256|1000|-1|536870912|9223372036854775807|x")
            .choose(
                    "seconds",
                    "100000|200000|315360000|0|-5|9223372036854775|9223372036854775000|-9223372036854775000"
                            + Grammar.EXTREMES)
            .choose("millis", "100000000|200000000|0|-5" + Grammar.EXTREMES)
            .choose(
                    "time",
                    "4000000000|4000000001|5000000000|1|0|-1|9223372036854775|9223372036854776" + Grammar.EXTREMES)
            .choose("millitime", "4000000000000|4000000000499|4000000000500|1|0|-1" + Grammar.EXTREMES)
            .choose("lifetime", "EX,seconds|PX,millis|EXAT,time|PXAT,millitime")
            .choose("setoption", "NX|XX|GET|KEEPTTL")
            .choose("field", "f|g||1|2|-3|01|\0|" + "F".repeat(65))
            .choose("small", "1|1|2|2|3|0|-1|40")
            .choose("all", "1000|1000|0|x|-9223372036854775808")
            .choose("limit", "LIMIT,small")
            .choose("presence", "NX|XX")
            .choose("condition", "NX|XX|GT|LT")
            .choose("db", "0|0|0|1|15|16|-1|2147483648|1.5")
            .choose("database", "DB,db")
            .choose("flushmode", "SYNC|ASYNC|NOW|x|y|z")
            .choose(
                    "pattern",
                    "*|?|a*|*b|[ab]|[^a]|[a-c]*|[c-a]|\\[a\\]|[a|a\\|[]|[^]|[a-]|**|?*?||[\\]]|*\r\n|[\200-\377]*")
            .choose("cursor", "0|0|0|x|-|18446744073709551616| 0")
            .choose("count", "10000|10000|10000|0|-1|x")
            .choose("match", "MATCH,pattern")
            .choose("type", "TYPE,typename")
            .choose("typename", "string|STRING|hash|set|nosuch")
            .choose("name", "GET|SET|MSET|DEL|RENAME|COPY|SINTERCARD|SUNIONSTORE|SMOVE|PING|NOSUCH")
            .choose("setting", "databases|APPENDONLY|save|nosuch|appendonl?|proto-max-bulk-len");

    private final SplittableRandom random;

    RandomCommands(long seed) {
        random = new SplittableRandom(seed);
    }

    List<String> next() {
        return GRAMMAR.next(random);
    }

    /** A command whose reply must be the same to the byte. */
    List<String> nextExact() {
        return Stream.generate(this::next)
                .filter(words -> Stream.of(UNORDERED, TIMED)
                        .noneMatch(names -> names.contains(words.getFirst().toLowerCase(Locale.ROOT))))
                .findFirst()
                .orElseThrow();
    }
}
