package io.streu.http;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoop;
import io.netty.channel.ServerChannel;
import io.netty.channel.SingleThreadIoEventLoop;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.util.concurrent.FastThreadLocalThread;
import io.streu.command.Server;
import io.streu.store.maintenance.TicklessTimer;
import java.io.IOException;
import java.net.BindException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.nio.channels.spi.SelectorProvider;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Samples the server for its metrics and its dashboard, and serves them. All of its state is confined to one thread.
 */
@SuppressWarnings("FutureReturnValueIgnored")
public final class MonitoringServer implements AutoCloseable {
    private static final int MAX_CONNECTIONS = 256;
    private static final int MAX_BODY_BYTES = 1024;
    private static final long CONNECTION_SECONDS = 30;
    private static final long HEALTH_SECONDS = 2;

    private final Server server;
    private final Supplier<CompletableFuture<?>> pingLoops;
    private final EventLoop loop;
    private final History history;
    private final Dashboard dashboard;
    private final List<Meters> meters = new CopyOnWriteArrayList<>();
    private final List<Runnable> parts = new CopyOnWriteArrayList<>();
    private volatile @Nullable Thread thread;
    private @Nullable PrometheusMeterRegistry prometheus;
    private int connections;

    /** The supplier asks every event loop for a sign of life. */
    public MonitoringServer(
            Server server, Supplier<CompletableFuture<?>> pingLoops, @Nullable MeterRegistry embedders) {
        this.server = server;
        this.pingLoops = pingLoops;
        this.loop = new SingleThreadIoEventLoop(
                null,
                (Runnable body) -> thread = new FastThreadLocalThread(body, "streu-http"),
                NioIoHandler.newFactory());
        this.history = new History(server);
        this.dashboard = new Dashboard(server);
        if (embedders != null) {
            meters.add(new Meters(embedders, server));
        }
        server.commandStatistics().sendTimesTo((command, nanos, weight) -> {
            history.time(nanos, weight);
            for (int i = 0; i < meters.size(); i++) {
                meters.get(i).time(command, nanos);
            }
        });
        TicklessTimer.start(loop, server.store().activity, History.PERIOD_MILLIS, () -> {
            history.sample(update());
            return server.mustStayAwake() ? 0 : TicklessTimer.FOREVER;
        });
    }

    /** The supplier says whether protected mode is on. */
    public void listen(List<InetAddress> addresses, int port, BooleanSupplier isProtected) throws IOException {
        Pages pages = new Pages(this, server, addresses.stream().allMatch(InetAddress::isLoopbackAddress), isProtected);
        ServerBootstrap bootstrap = new ServerBootstrap().group(loop).childHandler(new ChannelInitializer<>() {
            @Override
            protected void initChannel(Channel channel) {
                channel.pipeline().addLast(new HttpServerCodec(), new HttpObjectAggregator(MAX_BODY_BYTES), pages);
                Future<?> deadline = loop.schedule(
                        () -> channel.close(),
                        ++connections > MAX_CONNECTIONS ? 0 : CONNECTION_SECONDS,
                        TimeUnit.SECONDS);
                channel.closeFuture().addListener(closed -> {
                    connections--;
                    deadline.cancel(false);
                });
            }
        });
        List<Channel> listeners = new ArrayList<>();
        for (InetAddress address : addresses) {
            ChannelFuture bound = bootstrap
                    .clone()
                    .channelFactory(listenerFor(address))
                    .bind(address, port)
                    .awaitUninterruptibly();
            if (!bound.isSuccess()) {
                listeners.forEach(Channel::close);
                throw new BindException("cannot listen on http-port " + port + ": "
                        + bound.cause().getMessage());
            }
            listeners.add(bound.channel());
        }
    }

    @Override
    public void close() {
        server.commandStatistics().sendTimesTo((command, nanos, weight) -> {});
        loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
        for (Thread ending = thread; ending != null && ending.isAlive(); ) {
            Thread.onSpinWait(); // it is in its last few instructions
        }
        meters.forEach(Meters::close);
        parts.forEach(Runnable::run);
    }

    /**
     * The registry is made for the first scrape, so that a server which nobody scrapes starts sooner and is smaller.
     */
    String scrape() {
        if (prometheus == null) {
            prometheus = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
            prometheus.config().meterFilter(new MeterFilter() {
                @Override
                public Meter.Id map(Meter.Id id) {
                    return id.getName().startsWith("streu.") ? id : id.withName("streu." + id.getName());
                }
            });
            JvmGcMetrics collections = new JvmGcMetrics();
            parts.add(collections::close);
            for (MeterBinder binder :
                    List.of(new JvmMemoryMetrics(), new JvmThreadMetrics(), new UptimeMetrics(), collections)) {
                binder.bindTo(prometheus);
            }
            meters.add(new Meters(prometheus, server));
        }
        update();
        return prometheus.scrape();
    }

    String state() {
        return dashboard.state(KeyspaceFigures.of(server), history);
    }

    void checkLoops(Consumer<Boolean> verdict) {
        CompletableFuture<Boolean> answered = pingLoops.get().handle((done, failure) -> failure == null);
        loop.schedule(() -> answered.complete(false), HEALTH_SECONDS, TimeUnit.SECONDS);
        answered.thenAcceptAsync(verdict, loop);
    }

    /** An IPv6 socket that is bound to 0.0.0.0 would take IPv6 clients too. */
    private static ChannelFactory<ServerChannel> listenerFor(InetAddress address) {
        SocketProtocolFamily family =
                address instanceof Inet4Address ? SocketProtocolFamily.INET : SocketProtocolFamily.INET6;
        return () -> new NioServerSocketChannel(SelectorProvider.provider(), family);
    }

    private List<KeyspaceFigures> update() {
        List<KeyspaceFigures> keyspaces = KeyspaceFigures.of(server);
        meters.forEach(each -> each.update(keyspaces));
        return keyspaces;
    }
}
