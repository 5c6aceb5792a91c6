package io.streu.cli;

import io.streu.client.Session;
import io.streu.client.StreuClient;
import io.streu.options.Options;
import io.streu.shell.ConnectionOptions;
import io.streu.shell.Target;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;

/** {@code streu drain}: succeeds once the node has left its cluster, or if Kubernetes says that it should stay. */
@CommandLine.Command(
        name = "drain",
        description = "Moves a node's keys to the others, and waits until it has left the cluster.",
        footer = "%nIf no password is given, it comes from STREU_REQUIREPASS or STREU_REQUIREPASS_FILE.",
        sortOptions = false,
        abbreviateSynopsis = true)
final class Drain implements Callable<Integer> {
    private static final int MAX_TIMEOUT_SECONDS = 86_400;
    private static final String SERVICE_ACCOUNT = "/var/run/secrets/kubernetes.io/serviceaccount";

    private final Map<String, String> variables;

    @CommandLine.Spec
    @SuppressWarnings("NullAway.Init")
    private CommandSpec specification;

    @CommandLine.Mixin
    private ConnectionOptions connection = new ConnectionOptions();

    @CommandLine.Option(names = "--timeout", paramLabel = "SECONDS", description = "How long to wait. Default: 300")
    private int timeoutSeconds = 300;

    @CommandLine.Option(
            names = "--if-scaled-down",
            description = "Drains only if Kubernetes is scaling away the StatefulSet's pod that POD_NAME names.")
    private boolean onlyIfScaledDown;

    @CommandLine.Option(
            names = "--service-account",
            paramLabel = "FOLDER",
            description = "Where the pod's token, ca.crt and namespace are. Default: " + SERVICE_ACCOUNT)
    private @Nullable Path serviceAccount;

    @CommandLine.Option(names = "--help", usageHelp = true, description = "Shows this help.")
    @SuppressWarnings("UnusedVariable")
    private boolean wantsHelp;

    /** The reason that is reported if the command times out. */
    private volatile String obstacle = "the Kubernetes API does not answer";

    Drain(Map<String, String> variables) {
        this.variables = variables;
    }

    /** The work has a thread of its own, so that one deadline bounds it wherever it waits. */
    @Override
    public Integer call() throws IOException, InterruptedException {
        require(
                timeoutSeconds > 0 && timeoutSeconds <= MAX_TIMEOUT_SECONDS,
                "--timeout must be from 1 to " + MAX_TIMEOUT_SECONDS + " seconds");
        require(onlyIfScaledDown || serviceAccount == null, "--service-account needs --if-scaled-down");
        FutureTask<String> work = new FutureTask<>(this::drain);
        Thread.ofPlatform().daemon().name("streu-drain").start(work);
        try {
            specification.commandLine().getOut().println(work.get(timeoutSeconds, TimeUnit.SECONDS));
            return CommandLine.ExitCode.OK;
        } catch (TimeoutException e) {
            throw new IOException("the node has not left after " + timeoutSeconds + " s: " + obstacle, e);
        } catch (ExecutionException e) {
            Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
            throw new IOException(Objects.requireNonNullElse(cause.getMessage(), cause.toString()), e);
        } finally {
            work.cancel(true);
        }
    }

    /** Returns the outcome, as a sentence. */
    private String drain() throws IOException, InterruptedException {
        if (onlyIfScaledDown
                && !new StatefulSet(variables, Objects.requireNonNullElse(serviceAccount, Path.of(SERVICE_ACCOUNT)))
                        .isScalingPodAway()) {
            return "The node stays a member, because this is no scale-down.";
        }
        obstacle = "it does not answer";
        try (Session session = connect()) {
            return "Node " + new NodeDrainer(session, news -> obstacle = news).drain() + " has left the cluster.";
        }
    }

    private Session connect() throws IOException {
        Target target = connection.target();
        String password = target.login().isEmpty() ? new Environment(variables).valueOf(Options.REQUIREPASS) : null;
        if (password != null) {
            target = target.withPassword(password);
        }
        // The client gives a connection half of its time-out, and must not give up before the deadline.
        StreuClient.Builder builder =
                StreuClient.builder(target.uri()).timeout(Duration.ofSeconds(3L * timeoutSeconds));
        SSLContext tls = connection.tlsContext();
        return (tls == null ? builder : builder.tls(tls)).openSession();
    }

    private void require(boolean condition, String complaint) {
        if (!condition) {
            throw new ParameterException(specification.commandLine(), complaint);
        }
    }
}
