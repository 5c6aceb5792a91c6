package io.streu.type.geo;

import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;
import static io.streu.type.sortedset.ScoreUpdates.CH;
import static io.streu.type.sortedset.ScoreUpdates.NX;
import static io.streu.type.sortedset.ScoreUpdates.XX;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.type.collection.Members;
import io.streu.type.sortedset.ScoreUpdates;
import io.streu.type.sortedset.SortedSetType;
import java.util.function.Consumer;

/** Adding members with their positions, and reading the positions of members. */
public final class GeoCommands {
    private static final int ARGUMENTS_PER_MEMBER = 3;

    private GeoCommands() {}

    public static void declare(CommandGroup group) {
        group.add("geoadd", -5, WRITE, DENYOOM)
                .takes("key [NX|XX] [CH] (longitude latitude member) ...")
                .key(1, "RW update")
                .does("Adds members to a sorted set, with their positions as scores.", GeoCommands::add);
        group.add("geopos", -2, READONLY)
                .takes("key [member ...]")
                .key(1, "RO access")
                .does(
                        "Returns the longitudes and latitudes of members.",
                        call -> describe(
                                call, position -> GeoText.replyPosition(call, position), call.reply::nilArray));
        group.add("geohash", -2, READONLY)
                .takes("key [member ...]")
                .key(1, "RO access")
                .does(
                        "Returns the positions of members as standard geohashes.",
                        call -> describe(
                                call, position -> call.reply.bulk(Cell.standardGeohash(position)), call.reply::nil));
        group.add("geodist", -4, READONLY)
                .takes("key member1 member2 [M|KM|FT|MI]")
                .key(1, "RO access")
                .does("Returns the distance between two members.", GeoCommands::distance);
    }

    private static void add(Call call) {
        int options = 0;
        int next = 2;
        while ((ScoreUpdates.optionAt(call, next) & (NX | XX | CH)) != 0) {
            options |= ScoreUpdates.optionAt(call, next++);
        }
        int first = next;
        int arguments = call.count() - first;
        if (arguments == 0 || arguments % ARGUMENTS_PER_MEMBER != 0 || (options & (NX | XX)) == (NX | XX)) {
            throw CommandException.syntax();
        }
        double[] scores = new double[arguments / ARGUMENTS_PER_MEMBER];
        for (int i = 0; i < scores.length; i++) {
            Position position = Position.parse(call, first + i * ARGUMENTS_PER_MEMBER);
            scores[i] = Cell.around(position, Cell.FINEST_LEVEL).firstScore();
        }
        ScoreUpdates.apply(call, options, scores, i -> call.arg(first + i * ARGUMENTS_PER_MEMBER + 2));
    }

    private static void describe(Call call, Consumer<Position> ifPresent, Runnable ifAbsent) {
        Members members = Members.of(call.read(1, SortedSetType.INSTANCE));
        call.reply.array(call.count() - 2L);
        for (int i = 2; i < call.count(); i++) {
            Position position = Position.of(members, call.arg(i));
            if (position == null) {
                ifAbsent.run();
            } else {
                ifPresent.accept(position);
            }
        }
    }

    private static void distance(Call call) {
        if (call.count() > 5) {
            throw CommandException.syntax();
        }
        double metersPerUnit = call.count() == 5 ? GeoText.metersPerUnit(call, 4) : 1;
        Members members = Members.of(call.read(1, SortedSetType.INSTANCE));
        Position from = Position.of(members, call.arg(2));
        Position to = Position.of(members, call.arg(3));
        if (from == null || to == null) {
            call.reply.nil();
        } else {
            GeoText.replyDistance(call, from.metersTo(to) / metersPerUnit);
        }
    }
}
