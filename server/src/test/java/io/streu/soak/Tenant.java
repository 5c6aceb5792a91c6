package io.streu.soak;

import io.streu.testing.Client;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;

/** A client that makes random requests on keys of its own, and has its model check them. */
final class Tenant {
    private static final int PHASE_BYTES = 16 << 20;
    private static final int MAX_PHASE_KEYS = 4000;
    private static final int STEPS_PER_KEY = 2;
    private static final int MAX_PIPELINE = 64;
    private static final int MAX_TTL_MILLIS = 1500;

    /** Enough for a hash or a set to outgrow its packed form. */
    private static final int MEMBER_NAMES = 900;

    private static final int NOISE_BYTES = 1 << 20;

    final Model model;

    private final Random random;
    private final String noise;

    Tenant(Model model, long seed) {
        this.model = model;
        this.random = new Random(seed);
        this.noise = random.ints(NOISE_BYTES, 0, 256)
                .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
                .toString();
    }

    /**
     * Works with values of about one size. Then it deletes most of those keys or leaves them to expire, so that the next
     * size must reuse their memory, around the few that stay.
     */
    void work(int port, int valueBytes) {
        int keys = Math.min(MAX_PHASE_KEYS, PHASE_BYTES / valueBytes);
        Set<String> leaving = new LinkedHashSet<>();
        try (Client client = model.connect(port)) {
            for (int steps = 0; steps < STEPS_PER_KEY * keys; ) {
                List<Step> pipeline = Stream.generate(() -> nextStep(nextKey(keys, valueBytes, leaving), valueBytes))
                        .limit(1 + random.nextInt(MAX_PIPELINE))
                        .toList();
                model.run(client, pipeline);
                steps += pipeline.size();
            }
            model.run(
                    client,
                    leaving.stream()
                            .map(key -> random.nextBoolean() ? Step.delete(key) : Step.expire(key, within(50)))
                            .toList());
        }
    }

    private String nextKey(int keys, int valueBytes, Set<String> leaving) {
        char type = random.nextInt(5) > 0 ? Step.STRING : random.nextBoolean() ? Step.HASH : Step.SET;
        int number = random.nextInt(type == Step.STRING ? keys : 1 + keys / 40);
        String key = model.key(type, valueBytes + ":" + number);
        if (number % 20 != 1) {
            leaving.add(key);
        }
        return key;
    }

    private Step nextStep(String key, int valueBytes) {
        boolean isString = key.charAt(0) == Step.STRING;
        return switch (random.nextInt(16)) {
            case 0 -> Step.delete(key);
            case 1 -> Step.expire(key, within(MAX_TTL_MILLIS));
            case 2 -> random.nextBoolean() ? Step.persist(key) : Step.readExpiry(key);
            case 3, 4, 5, 6 -> Step.read(key);
            case 7 -> isString ? Step.append(key, value(valueBytes / 4)) : Step.remove(key, members(key, 0));
            case 8, 9 ->
                isString ? Step.set(key, value(valueBytes), within(MAX_TTL_MILLIS)) : Step.remove(key, members(key, 0));
            default -> isString ? Step.set(key, value(valueBytes)) : Step.add(key, members(key, valueBytes / 16));
        };
    }

    /** Mostly a few, and now and then many. Some keys have only integers, which sets pack in their own way. */
    private Map<String, String> members(String key, int valueBytes) {
        Map<String, String> members = new HashMap<>();
        String prefix = key.hashCode() % 2 == 0 ? "" : "n";
        boolean many = valueBytes < 64 && random.nextInt(20) == 0;
        for (int left = 1 + random.nextInt(many ? MEMBER_NAMES : 8); left > 0; left--) {
            members.put(prefix + random.nextInt(MEMBER_NAMES), key.charAt(0) == Step.HASH ? value(valueBytes) : "");
        }
        return members;
    }

    private String value(int aboutBytes) {
        int length = aboutBytes / 2 + random.nextInt(aboutBytes + 1);
        int start = random.nextInt(NOISE_BYTES - length);
        return noise.substring(start, start + length);
    }

    private long within(int millis) {
        return System.currentTimeMillis() + 1 + random.nextInt(millis);
    }
}
