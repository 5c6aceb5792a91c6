package io.streu.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.Gson;
import com.google.gson.JsonParseException;
import io.streu.net.Tls;
import io.streu.persistence.rdb.SnapshotFile;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;

/**
 * The Kubernetes StatefulSet that this pod belongs to. A preStop hook is not told why its pod stops, so it has to ask
 * the API whether the set still wants a pod with this ordinal.
 */
final class StatefulSet {
    private static final Pattern POD_NAME = Pattern.compile("([a-z0-9.-]+)-(\\d{1,9})");
    private static final int MAX_ATTEMPTS = 3;
    private static final Duration RETRY_DELAY = Duration.ofMillis(500);
    private static final int TIMEOUT_MILLIS = 5000;
    private static final int MAX_RESPONSE_BYTES = 2 << 20;
    private static final int TOO_MANY_REQUESTS = 429;

    private record Resource(
            @Nullable Metadata metadata, @Nullable Spec spec) {}

    private record Metadata(@Nullable String deletionTimestamp) {}

    private record Spec(
            @Nullable Integer replicas, @Nullable Ordinals ordinals) {}

    private record Ordinals(int start) {}

    private record Response(int status, String body) {}

    private final int podOrdinal;
    private final URI uri;
    private final String token;
    private final SSLSocketFactory sockets;

    StatefulSet(Map<String, String> variables, Path serviceAccount) throws IOException {
        Matcher pod = POD_NAME.matcher(required(variables, "POD_NAME"));
        if (!pod.matches()) {
            throw new IOException("POD_NAME must be a StatefulSet's name and an ordinal, such as streu-0");
        }
        podOrdinal = Integer.parseInt(pod.group(2));
        String host = required(variables, "KUBERNETES_SERVICE_HOST");
        String port = required(variables, "KUBERNETES_SERVICE_PORT");
        String path = "/apis/apps/v1/namespaces/" + read(serviceAccount.resolve("namespace")) + "/statefulsets/"
                + pod.group(1);
        try {
            uri = new URI("https", null, host, Integer.parseInt(port), path, null, null);
        } catch (URISyntaxException | NumberFormatException e) {
            throw new IOException("KUBERNETES_SERVICE_HOST and _PORT are no address: " + host + ":" + port, e);
        }
        token = read(serviceAccount.resolve("token"));
        sockets = Tls.forClient(serviceAccount.resolve("ca.crt"), null, null).getSocketFactory();
    }

    /**
     * Whether this pod is going for good in a scale-down. Deleting the set or scaling it to zero does not count,
     * because no node would remain to take the keys.
     */
    boolean isScalingPodAway() throws IOException, InterruptedException {
        Response response = getWithRetries();
        if (response.status() == HttpURLConnection.HTTP_NOT_FOUND) {
            return false;
        }
        if (response.status() != HttpURLConnection.HTTP_OK) {
            throw failure("the status is " + response.status()
                    + (response.status() == HttpURLConnection.HTTP_FORBIDDEN
                            ? "; the service account needs a Role that may get it"
                            : ""));
        }
        Resource set = parse(response.body());
        if (set == null
                || set.metadata() == null
                || set.spec() == null
                || set.spec().replicas() == null) {
            throw failure("the answer is no StatefulSet");
        }
        int replicas = set.spec().replicas();
        int firstOrdinal =
                set.spec().ordinals() == null ? 0 : set.spec().ordinals().start();
        return set.metadata().deletionTimestamp() == null && replicas > 0 && podOrdinal - firstOrdinal >= replicas;
    }

    /** The attempts are few, because every stop of a pod waits for them. */
    private Response getWithRetries() throws IOException, InterruptedException {
        for (int attempt = 1; ; attempt++) {
            try {
                Response response = get();
                boolean isBusy = response.status() == TOO_MANY_REQUESTS
                        || response.status() >= HttpURLConnection.HTTP_INTERNAL_ERROR;
                if (!isBusy || attempt == MAX_ATTEMPTS) {
                    return response;
                }
            } catch (IOException e) {
                if (attempt == MAX_ATTEMPTS) {
                    throw failure(SnapshotFile.reasonOf(e));
                }
            }
            Thread.sleep(RETRY_DELAY);
        }
    }

    private Response get() throws IOException {
        HttpsURLConnection connection = (HttpsURLConnection) uri.toURL().openConnection(Proxy.NO_PROXY);
        connection.setSSLSocketFactory(sockets);
        connection.setConnectTimeout(TIMEOUT_MILLIS);
        connection.setReadTimeout(TIMEOUT_MILLIS);
        connection.setInstanceFollowRedirects(false);
        connection.setRequestProperty("Accept", "application/json");
        connection.setRequestProperty("Authorization", "Bearer " + token);
        try {
            int status = connection.getResponseCode();
            if (status != HttpURLConnection.HTTP_OK) {
                return new Response(status, "");
            }
            try (InputStream body = connection.getInputStream()) {
                return new Response(status, new String(body.readNBytes(MAX_RESPONSE_BYTES), UTF_8));
            }
        } finally {
            connection.disconnect();
        }
    }

    private IOException failure(String cause) {
        return new IOException("nothing was drained, because " + uri + " cannot be read: " + cause);
    }

    private static @Nullable Resource parse(String json) {
        try {
            return new Gson().fromJson(json, Resource.class);
        } catch (JsonParseException e) {
            return null;
        }
    }

    private static String required(Map<String, String> variables, String name) throws IOException {
        String value = variables.getOrDefault(name, "");
        if (value.isEmpty()) {
            throw new IOException("--if-scaled-down needs the variable " + name);
        }
        return value;
    }

    private static String read(Path file) throws IOException {
        try {
            return Files.readString(file).strip();
        } catch (IOException e) {
            throw new IOException("cannot read " + file + ": " + SnapshotFile.reasonOf(e), e);
        }
    }
}
