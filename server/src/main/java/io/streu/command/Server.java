package io.streu.command;

import io.streu.acl.UserEditor;
import io.streu.acl.Users;
import io.streu.cluster.control.Agent;
import io.streu.cluster.map.Ids;
import io.streu.command.stats.CollectorPauses;
import io.streu.command.stats.CommandStatistics;
import io.streu.command.stats.LatencyMonitor;
import io.streu.command.stats.Monitors;
import io.streu.command.stats.SlowLog;
import io.streu.command.stats.Statistics;
import io.streu.persistence.rdb.Saver;
import io.streu.protocol.RequestParser;
import io.streu.session.BlockedClients;
import io.streu.session.ClientEvictor;
import io.streu.session.ClientPause;
import io.streu.session.EventClasses;
import io.streu.session.Notifications;
import io.streu.session.PubSub;
import io.streu.session.Session;
import io.streu.session.SessionLimits;
import io.streu.session.Sessions;
import io.streu.session.Tracking;
import io.streu.session.Watches;
import io.streu.store.Store;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What the commands of all event loops share. */
public final class Server {
    /** The release whose replies and error texts ours follow. */
    public static final String REDIS_VERSION = "7.0.15";

    public static final long TICK_MILLIS = Statistics.SAMPLE_MILLIS;

    private static final long CLIENT_CHECK_MILLIS = 500;

    public final Store store;
    public final Settings settings;
    public final String version;
    public final Shutdown shutdown;
    public final Saver saver;
    public final Sessions sessions;
    public final Users users;
    public final UserEditor userEditor;
    public final Logins logins;
    public final PubSub pubSub = new PubSub();
    final Notifications notifications;
    public final Watches watches;
    public final Tracking tracking;
    public final BlockedClients blocked;
    public final RunningScripts scripts;
    public final ClientPause pause;
    public final Statistics statistics = new Statistics();
    public final CommandTable commands;
    public final CommandStatistics commandStatistics;
    public final SlowLog slowLog = new SlowLog();
    public final LatencyMonitor latency;
    public final Monitors monitors = new Monitors();

    /** Whether even small, fast calls must be timed and shown. */
    volatile boolean watchesEveryCall;

    public final long startedAtNanos = System.nanoTime();
    public final String runId = Ids.random();
    public volatile SessionLimits limits = new SessionLimits(1 << 30, 0, 0, RequestParser.MAX_BULK_BYTES);
    public volatile @Nullable Loading loading;
    public final boolean isInCluster;

    /** Null until this node has begun to join its cluster. */
    public volatile @Nullable Agent agent;

    /** The address that other nodes dial. They ask for it before there is a cluster. */
    public volatile String peerAddress = "";

    private final ClientEvictor clientEvictor;

    private final CollectorPauses collectorPauses;
    private long checkedAtNanos = System.nanoTime();

    public Server(
            Store store, CommandTable commands, Saver saver, Settings settings, String version, Shutdown shutdown) {
        this.commands = commands;
        this.commandStatistics = new CommandStatistics(commands.withSubcommands().stream()
                .collect(Collectors.toMap(command -> command.name, command -> command.number)));
        this.saver = saver;
        this.isInCluster = store.keyspaces().isInCluster();
        this.store = store;
        this.settings = settings;
        this.version = version;
        this.shutdown = shutdown;
        this.users = new Users(store.users, commands.vocabulary());
        this.userEditor = new UserEditor(store.users, users);
        this.logins = new Logins(users);
        this.sessions = new Sessions(store, users, this::knowsAllUsers);
        this.clientEvictor = new ClientEvictor(sessions, () -> limits);
        if (store.keyspaces().isInCluster()) {
            pubSub.followDepartures(store);
        }
        this.notifications = new Notifications(store, pubSub);
        this.watches = new Watches(store);
        this.tracking = new Tracking(store);
        this.blocked = new BlockedClients(store);
        this.scripts = new RunningScripts(store);
        this.pause = new ClientPause(store);
        this.latency = new LatencyMonitor(store.clock);
        this.collectorPauses = new CollectorPauses(latency);
    }

    public Store store() {
        return store;
    }

    public void setPeerAddress(String address) {
        peerAddress = address;
    }

    public void joinCluster(Agent own) {
        own.deliverTo(publication -> pubSub.publish(publication.channel(), publication::payload));
        agent = own;
    }

    public @Nullable Agent agent() {
        return agent;
    }

    public String version() {
        return version;
    }

    public CommandStatistics commandStatistics() {
        return commandStatistics;
    }

    /** Why the server does not serve data, or null if it does. */
    public @Nullable String whyNotReady() {
        Agent own = agent;
        if (loading != null) {
            return "loading";
        }
        if (!isInCluster || (own != null && own.hasLease())) {
            return null;
        }
        return own != null && own.hasLeft()
                ? "left the cluster"
                : own != null && own.admitted().isDone() ? "no lease" : "joining";
    }

    /** A negative threshold turns the slow log off. */
    public void configureSlowLog(long thresholdMicros, int length) {
        slowLog.configure(thresholdMicros, length);
        decideWhatToWatch();
    }

    public synchronized void decideWhatToWatch() {
        watchesEveryCall = slowLog.wantsEveryCall() || !monitors.isEmpty();
    }

    public Saver saver() {
        return saver;
    }

    /** Until this is null again, most commands are refused. */
    public void setLoading(@Nullable Loading progress) {
        loading = progress;
        store.activity.report();
    }

    public Sessions sessions() {
        return sessions;
    }

    private boolean knowsAllUsers() {
        Agent own = agent;
        return !isInCluster || (own != null && own.admitted().isDone());
    }

    public ClientEvictor clientEvictor() {
        return clientEvictor;
    }

    /** Needs every lock of the store. */
    public void configure(SessionLimits limits, EventClasses events) {
        this.limits = limits;
        notifications.configure(events);
    }

    public String mode() {
        return isInCluster ? "cluster" : "standalone";
    }

    /** Ends a session whose connection has closed, on its event loop. */
    public void close(Session session) {
        sessions.close(session);
        pause.forget(session);
        session.endJob();
        release(session);
        store.activity.report();
    }

    public void release(Session session) {
        endTransaction(session);
        pubSub.unsubscribeAll(session);
        tracking.stop(session);
        if (monitors.remove(session)) {
            decideWhatToWatch();
        }
    }

    /** Forgets the queued commands and the watched keys. */
    public void endTransaction(Session session) {
        if (session.transaction != null) {
            session.transaction.close();
            session.transaction = null;
        }
        watches.forget(session);
    }

    /**
     * Samples the figures that INFO gives as rates and peaks, checks on the clients, and starts saves. To be called
     * every {@link #TICK_MILLIS}, except that an idle server may wait for the milliseconds that this returns.
     */
    public long tick() {
        statistics.sample(store.usedBytes());
        pause.endIfDue();
        collectorPauses.poll();
        if (loading == null && !store.hasLongHolders) { // A save would make this event loop wait for the script.
            saver.tick();
        }
        Agent own = agent;
        if (own != null && !own.hasLease()) {
            blocked.wakeAll(); // Their keys may be served elsewhere by now.
        }
        tracking.tick(own != null && !own.hasLease());
        long idleMillis = needsEveryTick() ? 0 : saver.millisUntilDue();
        long now = System.nanoTime();
        if (TimeUnit.NANOSECONDS.toMillis(now - checkedAtNanos) >= CLIENT_CHECK_MILLIS || idleMillis > TICK_MILLIS) {
            checkedAtNanos = now;
            clientEvictor.closeIdle();
            clientEvictor.audit();
        }
        return limits.idleSeconds() > 0 ? Math.min(idleMillis, CLIENT_CHECK_MILLIS) : idleMillis;
    }

    /** Whether timers must stay awake, because threads that report no activity are at work on the store. */
    public boolean mustStayAwake() {
        return isInCluster || loading != null || saver.isSaving();
    }

    private boolean needsEveryTick() {
        return mustStayAwake()
                || !statistics.isAtRest()
                || pause.isOn()
                || latency.isOn()
                || tracking.table.isOverLimit();
    }
}
