package io.streu.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.memory.Bytes;
import io.streu.testing.Servers;
import io.streu.testing.Text;
import io.streu.type.collection.CollectionType;
import io.streu.type.collection.Members;
import io.streu.type.hash.HashType;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class NamePoolTest {
    private final StoreFixture fixture = new StoreFixture();
    private final NamePool pool = fixture.store.names;
    private final Text name = new Text();

    @AfterEach
    void close() {
        fixture.close();
    }

    @Test
    void aHashDoesNotStoreTheNamesThatManyOthersHave() {
        for (int key = 0; key < 100; key++) {
            put(key, "created_at", "1");
            put(key, "last_login", "2");
        }
        int saved = fixture.ask(0, Entry::length) - fixture.ask(99, Entry::length);
        assertThat(saved).isEqualTo("created_at".length() + "last_login".length());
        assertThat(fieldsOf(99)).isEqualTo(fieldsOf(0)).containsExactly("created_at=1", "last_login=2");
    }

    @Test
    void namesThatComeOnceStayOut() {
        NameCounts counts = new NameCounts();
        assertThat(IntStream.range(0, 50_000).map(id -> pool.intern(name.of("id" + id), counts)))
                .containsOnly(NamePool.ABSENT);
    }

    @Test
    void hashesAgreeWithAModelWhileTheirNamesEnterThePool() {
        SplittableRandom random = new SplittableRandom(1);
        List<Map<String, String>> model = new ArrayList<>();
        IntStream.range(0, 40).forEach(key -> model.add(new LinkedHashMap<>()));
        for (int step = 0; step < 6000; step++) {
            int key = random.nextInt(model.size());
            int number = random.nextInt(120);
            String field = "n".repeat(number % 62) + number;
            if (random.nextInt(3) == 0) {
                fixture.change(key, hash -> CollectionType.remove(hash, name.of(field)));
                model.get(key).remove(field);
            } else {
                String value = "v".repeat(random.nextInt(5));
                put(key, field, value);
                model.get(key).put(field, value);
            }
            assertThat(fieldsOf(key))
                    .isEqualTo(model.get(key).entrySet().stream()
                            .map(Object::toString)
                            .toList());
        }
    }

    @Test
    void threadsAgreeOnTheNumbersUntilItIsFull() throws Exception {
        Map<Integer, String> named = new ConcurrentHashMap<>();
        Servers.inParallel(3, thread -> {
            NameCounts counts = new NameCounts();
            Text own = new Text();
            Bytes view = new Bytes();
            for (int i = 0; i < 25 * (NamePool.CAPACITY + 100); i++) {
                String field = "field" + i / 25;
                int number = pool.intern(own.of(field), counts);
                if (number != NamePool.ABSENT) {
                    pool.view(number, view);
                    named.put(number, view.toString());
                    assertThat(named.get(number)).isEqualTo(field);
                }
            }
        });
        assertThat(named.values().stream().distinct()).hasSize(NamePool.CAPACITY);
    }

    private void put(int key, String field, String value) {
        fixture.change(key, hash -> HashType.INSTANCE.put(hash, name.of(field), fixture.bytes(value)));
    }

    private List<String> fieldsOf(int key) {
        List<String> fields = new ArrayList<>();
        fixture.change(key, hash -> Members.of(hash).forEach((field, value) -> fields.add(field + "=" + value)));
        return fields;
    }
}
