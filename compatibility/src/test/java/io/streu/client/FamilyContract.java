package io.streu.client;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Relay;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Gives each test of a family of commands an empty keyspace, once under RESP3 and once under RESP2. */
@ParameterizedClass(name = "RESP{0}")
@ValueSource(ints = {3, 2})
abstract class FamilyContract {
    static final Duration MINUTE = Duration.ofMinutes(1);
    static final Duration MOMENT = Duration.ofMillis(10);

    static TestServer server;

    @Parameter
    int protocol;

    StreuClient streu;
    Keyspace<String, String> keyspace;

    private Relay relay;

    @BeforeAll
    static void startServer() {
        server = new TestServer();
    }

    @AfterAll
    static void stopServer() {
        server.close();
    }

    @BeforeEach
    void connect() throws IOException {
        server.run("FLUSHALL");
        relay = new Relay(server.port(), () -> (bytes, isReply) -> isReply ? bytes : askingForProtocol(bytes));
        streu = StreuClient.connect("redis://127.0.0.1:" + relay.port());
        keyspace = streu.keyspace();
        assertThat(keyspace.call("CLIENT", "INFO").text()).contains("resp=" + protocol);
    }

    @AfterEach
    void disconnect() throws IOException {
        streu.close();
        relay.close();
    }

    private byte[] askingForProtocol(byte[] request) {
        return Arrays.equals(request, Request.encode("HELLO", 3)) ? Request.encode("HELLO", protocol) : request;
    }
}
