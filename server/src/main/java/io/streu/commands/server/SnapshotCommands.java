package io.streu.commands.server;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.Flag;
import io.streu.persistence.rdb.Saver;
import io.streu.session.Reply;

/** Saving the store. */
public final class SnapshotCommands {

    private SnapshotCommands() {}

    public static void declare(CommandGroup group) {
        group.add("save", 1, Flag.ADMIN, Flag.NO_ASYNC_LOADING, Flag.NOSCRIPT, Flag.NO_MULTI, Flag.LOCKS_ALL)
                .does(
                        "Saves a snapshot, and answers when it is on the disk. Other clients go on.",
                        call -> call.replyAfter(idleSaver(call).start(), Reply::ok));
        group.add("bgsave", -1, Flag.ADMIN, Flag.NO_ASYNC_LOADING, Flag.NOSCRIPT, Flag.LOCKS_ALL)
                .takes("[SCHEDULE]")
                .does("Begins to save a snapshot of this moment.", SnapshotCommands::bgsave);
        group.add("lastsave", 1, Flag.LOADING, Flag.STALE, Flag.FAST, Flag.DANGEROUS, Flag.ADMIN_CATEGORY)
                .tips(Command.VARIES)
                .does(
                        "Returns the time of the last save that succeeded.",
                        call -> call.reply.integer(
                                call.server.saver.status().savedAt().getEpochSecond()));
    }

    private static void bgsave(Call call) {
        if (call.count() > (call.is(1, "schedule") ? 2 : 1)) {
            throw CommandException.syntax();
        }
        Saver saver = idleSaver(call);
        if (call.session().isInExec) {
            saver.schedule(); // or it would hold half of the transaction
            call.reply.simple("Background saving scheduled");
        } else {
            var unused = saver.start();
            call.reply.simple("Background saving started");
        }
    }

    private static Saver idleSaver(Call call) {
        Saver saver = call.server.saver;
        if (!saver.hasFile()) {
            throw CommandException.because("this server has no dbfilename, so it cannot save");
        }
        if (saver.isSaving()) {
            throw CommandException.because("Background save already in progress");
        }
        if (!call.session().isInExec) {
            call.awaitWritable();
        }
        return saver;
    }
}
