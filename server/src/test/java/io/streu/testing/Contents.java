package io.streu.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads all data from a server, in a form that can be compared. */
public final class Contents {
    private Contents() {}

    /** For each key of the keyspaces, its expiry and its value. */
    public static Map<String, Object> of(Client client, Object... keyspaces) {
        Map<String, Object> contents = new TreeMap<>();
        for (Object keyspace : keyspaces) {
            assertThat(client.call("SELECT", keyspace)).isEqualTo("OK");
            for (Object key : client.list("KEYS *")) {
                contents.put(keyspace + "/" + key, List.of(client.call("PEXPIRETIME", key), valueOf(client, key)));
            }
        }
        client.run("SELECT 0");
        return contents;
    }

    public static Object valueOf(Client client, Object key) {
        return switch ((String) client.call("TYPE", key)) {
            case "hash" -> fieldsOf(client, key);
            case "set" -> Set.copyOf((List<?>) client.call("SMEMBERS", key));
            case "list" -> client.call("LRANGE", key, 0, -1);
            case "zset" -> client.call("ZRANGE", key, 0, -1, "WITHSCORES");
            case "stream" -> streamOf(client, key);
            default -> client.call("GET", key);
        };
    }

    /** A field with an expiry has that beside its value, if the server knows of such expiries. */
    private static Map<Object, Object> fieldsOf(Client client, Object key) {
        List<?> pairs = (List<?>) client.call("HGETALL", key);
        List<?> names = IntStream.range(0, pairs.size() / 2)
                .mapToObj(i -> pairs.get(2 * i))
                .toList();
        Object expiries =
                client.call(Stream.concat(Stream.of("HPEXPIRETIME", key, "FIELDS", names.size()), names.stream())
                        .toArray());
        return IntStream.range(0, names.size())
                .boxed()
                .collect(Collectors.toMap(
                        names::get,
                        i -> expiries instanceof List<?> times && (Long) times.get(i) > 0
                                ? List.of(pairs.get(2 * i + 1), times.get(i))
                                : pairs.get(2 * i + 1)));
    }

    /** Leaves out the two figures that describe Redis's radix tree. */
    private static List<Object> streamOf(Client client, Object key) {
        List<Object> info = new ArrayList<>((List<?>) client.call("XINFO", "STREAM", key, "FULL", "COUNT", 0));
        info.subList(2, 6).clear();
        return info;
    }

    /** Stores a value for each encoding that Redis has, and at the edges between them, in databases 0 and 3. */
    public static void fillWithEveryEncoding(Client client) {
        List<String> texts = new ArrayList<>(List.of("", "007", "-0", "1.5", "\0\u00ff\r\n", "abc".repeat(20)));
        for (int bits : new int[] {0, 3, 4, 7, 12, 15, 23, 31, 63}) {
            BigInteger edge = BigInteger.TWO.pow(bits);
            Stream.of(edge, edge.subtract(BigInteger.ONE), edge.negate(), edge.not())
                    .forEach(number -> texts.add(number.toString()));
        }
        for (String text : texts) {
            client.call("SET", "string:" + text, text);
            client.call("SET", text, "key");
            client.call("HSET", "small hash", text, text);
            client.call("SADD", "small set", text);
        }
        Stream.of("2 -7 300", "4 -7 70000", "8 -7 5000000000").forEach(words -> client.run("SADD intset" + words));
        client.run("CONFIG SET hash-max-ziplist-value 20000");
        for (int length : new int[] {63, 64, 125, 126, 253, 254, 4095, 4096, 16377, 16378, 16379, 16383, 16384}) {
            client.call("HSET", "long fields", length, "x".repeat(length));
        }
        client.run("CONFIG SET hash-max-ziplist-value 64");
        client.run("SELECT 3");
        client.runEach(600, i -> "HSET large-hash f" + i + " " + i);
        client.runEach(600, i -> "SADD large-set " + i * i);
        client.call("SET", "compressible", "abcdefg".repeat(3000));
        client.call(
                "SET",
                "noise",
                new Random(1).ints(300, 0, 256).mapToObj(Character::toString).collect(Collectors.joining()));
        Stream.of("noise", "large-hash", "large-set")
                .forEach(key -> client.call("PEXPIREAT", key, 32_503_680_000_123L));
        client.run("SELECT 0");
    }

    /** Stores lists, sorted sets and streams, short and long, with elements at the edges between Redis's encodings. */
    public static void fillWithOrderedTypes(Client client) {
        Stream<String> numbers = IntStream.of(0, 7, 12, 15, 23, 31, 63)
                .mapToObj(BigInteger.TWO::pow)
                .flatMap(edge -> Stream.of(edge, edge.subtract(BigInteger.ONE), edge.negate(), edge.not()))
                .map(BigInteger::toString);
        Stream<String> texts = IntStream.of(0, 63, 64, 125, 126, 4095, 4096, 16377, 16378, 16379)
                .mapToObj("\377"::repeat);
        Stream.concat(numbers, texts).forEach(text -> {
            client.call("RPUSH", text.length() < 64 ? "short-list" : "wide-list", text);
            client.call(
                    "ZADD",
                    text.length() < 64 ? "short-zset" : "wide-zset",
                    text.matches("-?\\d+") ? text : "-inf",
                    text);
            client.call("XADD", "wide-stream", "*", "f", text, text, "v");
        });
        client.runEach(3000, i -> "RPUSH long-list e" + i + " " + i * i);
        client.runEach(3000, i -> "ZADD long-zset " + i % 100 / 7.0 + " m" + i);
        client.runEach(
                3000, i -> "XADD long-stream " + (1 + i / 3) + "-* f " + i + (i % 50 == 0 ? " other field" : ""));
        Stream.of(
                        "XGROUP CREATE long-stream busy 0",
                        "XGROUP CREATE long-stream idle $",
                        "XREADGROUP GROUP busy one COUNT 700 STREAMS long-stream >",
                        "XREADGROUP GROUP busy two COUNT 70 STREAMS long-stream >",
                        "XCLAIM long-stream busy two 0 5-0 TIME 1234",
                        "XACK long-stream busy 6-0",
                        "XGROUP CREATECONSUMER long-stream busy three",
                        "XDEL long-stream 7-0 900-1",
                        "XTRIM long-stream MINID 3",
                        "XGROUP CREATE empty-stream g 7-7 MKSTREAM",
                        "XADD short-stream 1 a b",
                        "XADD short-stream 2 c d",
                        "XGROUP CREATE short-stream g 0",
                        "XREADGROUP GROUP g c STREAMS short-stream >")
                .forEach(line -> assertThat(client.run(line)).as(line).isNotInstanceOf(Client.Failure.class));
    }
}
