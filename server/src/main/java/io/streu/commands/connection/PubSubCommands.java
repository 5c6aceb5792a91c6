package io.streu.commands.connection;

import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.LOADING;
import static io.streu.command.Flag.NOSCRIPT;
import static io.streu.command.Flag.PUBSUB;
import static io.streu.command.Flag.STALE;

import io.streu.cluster.Message;
import io.streu.cluster.control.Agent;
import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.Flag;
import io.streu.session.Glob;
import io.streu.session.PubSub.Kind;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Publishing and subscribing. Channels belong to the server, not to a keyspace. */
public final class PubSubCommands {
    private static final Flag[] LISTEN = {PUBSUB, NOSCRIPT, LOADING, STALE, Flag.WHILE_SUBSCRIBED};
    private static final Flag[] INSPECT = {PUBSUB, LOADING, STALE};

    private PubSubCommands() {}

    public static void declare(CommandGroup group) {
        group.add("subscribe", -2, LISTEN)
                .takes("channel ...")
                .does("Listens to channels.", call -> subscribe(call, Kind.CHANNEL));
        group.add("psubscribe", -2, LISTEN)
                .takes("pattern ...")
                .does("Listens to the channels that match.", call -> subscribe(call, Kind.PATTERN));
        group.add("unsubscribe", -1, LISTEN)
                .takes("[channel ...]")
                .does("Leaves some channels, or all.", call -> unsubscribe(call, Kind.CHANNEL));
        group.add("punsubscribe", -1, LISTEN)
                .takes("[pattern ...]")
                .does("Leaves some patterns, or all.", call -> unsubscribe(call, Kind.PATTERN));
        group.add("publish", 3, PUBSUB, LOADING, STALE, FAST)
                .takes("channel message")
                .does("Sends a message and returns the number of its receivers on this node.", PubSubCommands::publish);
        Command pubsub = group.addContainer("pubsub", -2, "Inspects subscriptions.");
        pubsub.subcommand("channels", -2, INSPECT)
                .takes("[pattern]")
                .does("Returns the channels that have subscribers.", PubSubCommands::channels);
        pubsub.subcommand("numsub", -2, INSPECT)
                .takes("[channel ...]")
                .does("Returns the number of subscribers of channels.", PubSubCommands::numsub);
        pubsub.subcommand("numpat", 2, INSPECT)
                .does(
                        "Returns the number of patterns that have subscribers.",
                        call -> call.reply.integer(
                                call.server.pubSub.names(Kind.PATTERN).size()));
    }

    private static void subscribe(Call call, Kind kind) {
        for (String name : call.texts(1)) {
            call.stopIfCutOff();
            call.server.pubSub.subscribe(call.session(), kind, name);
            confirm(call, name);
        }
    }

    private static void unsubscribe(Call call, Kind kind) {
        List<String> names =
                call.count() > 1 ? call.texts(1) : call.session().mailbox().names(kind);
        for (String name : names) {
            call.server.pubSub.unsubscribe(call.session(), kind, name);
            call.session().deliverMessages(call.reply); // none may follow the confirmation
            confirm(call, name);
        }
        if (names.isEmpty()) {
            confirm(call, null);
        }
    }

    private static void confirm(Call call, @Nullable String name) {
        boolean muted = call.reply.mute(false);
        call.reply.push(3);
        call.reply.bulk(call.name());
        call.reply.value(name);
        call.reply.integer(call.session().mailbox().subscriptions());
        call.reply.mute(muted);
    }

    private static void publish(Call call) {
        int receivers = call.server.pubSub.publish(call.text(1), call.arg(2)::toArray);
        Agent agent = call.server.agent;
        if (agent != null) {
            agent.broadcast(new Message.Publication(call.text(1), call.arg(2).toArray()));
        }
        call.session().deliverMessages(call.reply);
        call.reply.integer(receivers);
    }

    private static void channels(Call call) {
        if (call.count() > 3) {
            throw CommandException.because(
                    "unknown subcommand or wrong number of arguments for '" + call.quote(1) + "'. Try PUBSUB HELP.");
        }
        List<String> channels = call.server.pubSub.names(Kind.CHANNEL);
        call.reply.bulks(call.count() == 2 ? channels : Glob.select(call.arg(2), channels));
    }

    private static void numsub(Call call) {
        List<String> channels = call.texts(2);
        call.reply.array(2L * channels.size());
        channels.forEach(channel -> call.reply.field(channel, call.server.pubSub.subscribers(channel)));
    }
}
