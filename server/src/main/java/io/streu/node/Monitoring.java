package io.streu.node;

import io.micrometer.core.instrument.MeterRegistry;
import io.streu.command.Server;
import io.streu.http.MonitoringServer;
import io.streu.net.BindAddress;
import io.streu.net.Frontend;
import io.streu.options.Configuration;
import io.streu.options.MonitoringOptions;
import io.streu.options.Options;
import io.streu.options.TlsOptions;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Starts the metrics and the HTTP port that a server's options ask for. */
final class Monitoring {
    private static final Logger LOG = LoggerFactory.getLogger(Monitoring.class);
    private static final int PORT_OFFSET = 1000;

    private Monitoring() {}

    /** Returns null if there is neither an HTTP port nor a meter registry. */
    static @Nullable MonitoringServer start(
            Configuration configuration, Server server, Frontend frontend, @Nullable MeterRegistry registry)
            throws IOException {
        int given = configuration.get(MonitoringOptions.HTTP_PORT);
        int clientPort = configuration.get(Options.PORT) != 0
                ? configuration.get(Options.PORT)
                : configuration.get(TlsOptions.PORT);
        int port = given != MonitoringOptions.USUAL_HTTP_PORT
                ? given
                : clientPort == 0 || clientPort + PORT_OFFSET > 65_535 ? 0 : clientPort + PORT_OFFSET;
        configuration.settle(MonitoringOptions.HTTP_PORT, 0);
        if (port == 0 && registry == null) {
            return null;
        }
        MonitoringServer monitoring = new MonitoringServer(server, frontend::ping, registry);
        try {
            if (port != 0) {
                monitoring.listen(
                        BindAddress.available(configuration.get(Options.BIND)),
                        port,
                        () -> configuration.get(Options.PROTECTED_MODE));
                configuration.settle(MonitoringOptions.HTTP_PORT, port);
            }
        } catch (IOException e) {
            if (given != MonitoringOptions.USUAL_HTTP_PORT) {
                monitoring.close();
                throw e;
            }
            LOG.warn("There is no dashboard: {}.", e.getMessage());
        }
        return monitoring;
    }
}
