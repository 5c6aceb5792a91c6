package io.streu.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import io.streu.net.Tls;
import io.streu.testing.Certificate;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/** An API on loopback that knows the StatefulSet {@code my-streu}, and the folder of a service account that may get it. */
final class MockKubernetesApi implements AutoCloseable {
    private static final String PATH = "/apis/apps/v1/namespaces/shop/statefulsets/my-streu";
    private static final String TOKEN = "mock-token";

    final Path serviceAccount;

    /** So many requests get 503 before the next is answered. */
    final AtomicInteger outages = new AtomicInteger();

    private final HttpsServer server;
    private volatile int status = 404;
    private volatile String body = "{}";

    MockKubernetesApi(Path folder) throws IOException {
        serviceAccount = Files.createDirectory(folder.resolve("serviceaccount"));
        Certificate certificate = Certificate.make(serviceAccount, "ca");
        Files.writeString(serviceAccount.resolve("token"), TOKEN);
        Files.writeString(serviceAccount.resolve("namespace"), "shop");
        server = HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.setHttpsConfigurator(new HttpsConfigurator(
                Tls.forClient(null, Path.of(certificate.file()), Path.of(certificate.keyFile()))));
        server.createContext("/", this::handle);
        server.start();
    }

    /** The variables of a pod, which lead to this API. */
    Map<String, String> variables(int ordinal) {
        return Map.of(
                "KUBERNETES_SERVICE_HOST", "localhost",
                "KUBERNETES_SERVICE_PORT", "" + server.getAddress().getPort(),
                "POD_NAME", "my-streu-" + ordinal);
    }

    void scaleTo(int replicas) {
        answer(
                200,
                "{'kind':'StatefulSet','metadata':{},'spec':{'replicas':" + replicas + "},'status':{'replicas':9}}");
    }

    /** Single quotes in the JSON stand for double ones. */
    void answer(int newStatus, String json) {
        status = newStatus;
        body = json.replace('\'', '"');
    }

    @Override
    public void close() {
        server.stop(0);
    }

    private void handle(HttpExchange exchange) throws IOException {
        try (exchange) {
            boolean isAllowed =
                    ("Bearer " + TOKEN).equals(exchange.getRequestHeaders().getFirst("Authorization"))
                            && exchange.getRequestMethod().equals("GET")
                            && exchange.getRequestURI().getPath().equals(PATH);
            byte[] bytes = body.getBytes(UTF_8);
            exchange.sendResponseHeaders(outages.getAndDecrement() > 0 ? 503 : isAllowed ? status : 403, bytes.length);
            exchange.getResponseBody().write(bytes);
        }
    }
}
