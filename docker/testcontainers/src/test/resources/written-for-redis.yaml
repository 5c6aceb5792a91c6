# Only the image's name differs from a file for Redis or Valkey.
services:
  cache:
    image: streu
    command: redis-server --maxmemory 64mb --save "" --maxmemory-samples 10
    mem_limit: 256m
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 1s
      retries: 60
  sessions:
    image: streu
    command: ["sh", "-c", "exec valkey-server --port 6380 --requirepass \"$$REDISCLI_AUTH\""]
    environment:
      REDISCLI_AUTH: s3 cret
    healthcheck:
      test: ["CMD-SHELL", "valkey-cli -p 6380 ping | grep PONG"]
      interval: 1s
      retries: 60
  counters:
    image: streu
    command: redis-server /usr/local/etc/redis/redis.conf
    volumes:
      - ./redis.conf:/usr/local/etc/redis/redis.conf:ro
    healthcheck:
      test: ["CMD", "redis-cli", "-a", "fromfile", "--raw", "incr", "ping"]
      interval: 1s
      retries: 60
  app:
    image: streu
    depends_on:
      cache: { condition: service_healthy }
      sessions: { condition: service_healthy }
      counters: { condition: service_healthy }
    command:
      - sh
      - -c
      - >-
        echo results
        $$(redis-cli -h cache config get maxmemory)
        $$(redis-cli -h sessions -p 6380 -a 's3 cret' set a b)
        $$(redis-cli -u redis://:fromfile@counters exists ping)
        && exec redis-cli -h cache subscribe news
