package io.streu.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import java.io.IOException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Import;
import org.springframework.data.redis.core.StringRedisTemplate;

@Tag("long")
class SpringCacheTest {
    @EnableAutoConfiguration
    @EnableCaching
    @Import(Prices.class)
    static class Shop {}

    static class Prices {
        private int lookUps;

        @Cacheable("prices")
        public String of(String item) {
            return item + " #" + ++lookUps;
        }

        @CacheEvict(cacheNames = "prices", allEntries = true)
        public void change() {}
    }

    /** Spring writes to its cache in the background, so the test waits to see each write. */
    @Test
    void anApplicationNeedsOnlyThePort() throws IOException {
        try (StreuServer server = StreuServer.builder().port(0).start();
                ConfigurableApplicationContext shop =
                        SpringApplication.run(Shop.class, "--spring.data.redis.port=" + server.port())) {
            Prices prices = shop.getBean(Prices.class);
            StringRedisTemplate redis = shop.getBean(StringRedisTemplate.class);
            assertThat(prices.of("tea")).isEqualTo("tea #1");
            await().until(() -> redis.hasKey("prices::tea"));
            assertThat(prices.of("tea")).isEqualTo("tea #1");
            prices.change();
            await().until(() -> !redis.hasKey("prices::tea"));
            assertThat(prices.of("tea")).isEqualTo("tea #2");
        }
    }
}
