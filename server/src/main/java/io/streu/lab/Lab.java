package io.streu.lab;

import io.streu.hash.HashFamily;
import io.streu.table.strategy.Strategy;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine;

/** The command that holds the experiments. */
@CommandLine.Command(
        name = "lab",
        description = "Runs experiments in load distribution and hashing.",
        mixinStandardHelpOptions = true,
        subcommands = {
            PlacementExperiment.class,
            TablesExperiment.class,
            HashesExperiment.class,
            TraceExperiment.class,
            AdviseExperiment.class,
            LoadExperiment.class
        })
public final class Lab implements Runnable {
    private Lab() {}

    @Override
    public void run() {
        commandLine().usage(System.out);
    }

    public static CommandLine commandLine() {
        return new CommandLine(new Lab())
                .registerConverter(Strategy.class, name -> named(name, Strategy.values(), Strategy::label))
                .registerConverter(HashFamily.class, Lab::family);
    }

    static HashFamily family(String name) {
        return named(name, HashFamily.values(), HashFamily::label);
    }

    static void require(boolean condition, String complaint) {
        if (!condition) {
            throw new IllegalArgumentException(complaint);
        }
    }

    private static <T> T named(String name, T[] all, Function<T, String> label) {
        return Stream.of(all)
                .filter(each -> label.apply(each).equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(() -> new CommandLine.TypeConversionException("'" + name + "' is none of: "
                        + Stream.of(all).map(label).collect(Collectors.joining(", "))));
    }
}
