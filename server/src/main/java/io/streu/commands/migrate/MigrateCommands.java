package io.streu.commands.migrate;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.Flag;
import io.streu.command.KeyRange;
import java.util.Map;

/** Moving keys to another server. */
public final class MigrateCommands {
    private static final KeyRange.Keyword KEYS = new KeyRange.Keyword("keys", Map.of("auth", 1, "auth2", 2));

    private MigrateCommands() {}

    public static void declare(CommandGroup group) {
        KeysInFlight inFlight = new KeysInFlight();
        group.add("migrate", -6, Flag.WRITE, Flag.DANGEROUS)
                .takes("host port key db milliseconds [COPY] [REPLACE]"
                        + " [AUTH password|AUTH2 (username password)] [KEYS key ...]")
                .key(MigrateOptions.KEY_INDEX, "RW access delete")
                .keysAfter(KEYS, MigrateOptions.FIRST_OPTION_INDEX, -1, "RW access delete incomplete")
                .inPlaceOfFixedKey()
                .tips(Command.VARIES)
                .hides(MigrateCommands::isSecret)
                .does("Moves or copies keys to another server.", call -> migrate(call, inFlight));
    }

    private static void migrate(Call call, KeysInFlight inFlight) {
        if (call.session().isInExec) {
            throw CommandException.because(
                    "MIGRATE is not allowed inside a transaction, since it waits for the target");
        }
        Migration migration = call.session().job instanceof Migration running
                ? running
                : new Migration(MigrateOptions.parse(call), inFlight);
        migration.proceed(call);
    }

    /** This goes by the neighbouring words alone, so that a malformed request does not show its password either. */
    private static boolean isSecret(Call call, int index) {
        return index > MigrateOptions.FIRST_OPTION_INDEX
                && (call.is(index - 1, "auth") || call.is(index - 1, "auth2") || call.is(index - 2, "auth2"));
    }
}
