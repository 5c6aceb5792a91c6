package io.streu.command;

/**
 * A group of commands, as the manual has them.
 *
 * @param name the group's name in {@code COMMAND DOCS}
 * @param category its names among Redis's ACL categories, with spaces between them, or empty
 */
public record CommandGroup(CommandTable table, String name, String category) {
    public Command add(String name, int arity, Flag... flags) {
        Command command = new Command(this, name, arity, flags);
        table.add(name, command);
        return command;
    }

    /** Adds a command that holds subcommands, and gives it a {@code HELP} that lists them. */
    public Command addContainer(String name, int arity, String summary) {
        Command container = arity == -1 ? add(name, arity, Flag.LOADING, Flag.STALE) : add(name, arity);
        container.summary = summary;
        container.subcommand("help", 2, Flag.LOADING, Flag.STALE).does("Lists the subcommands.", call -> {
            call.reply.array(2L * container.subcommands.all().size());
            for (Command subcommand : container.subcommands.all()) {
                call.reply.simple(subcommand.usage());
                call.reply.simple("    " + subcommand.summary);
            }
        });
        return container;
    }
}
