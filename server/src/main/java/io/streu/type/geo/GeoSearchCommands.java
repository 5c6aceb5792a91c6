package io.streu.type.geo;

import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;
import static io.streu.type.geo.GeoText.UNITS;
import static java.util.Objects.requireNonNull;

import io.streu.command.Call;
import io.streu.command.CommandGroup;
import io.streu.command.KeyChanges;
import io.streu.command.KeyRange;
import io.streu.session.Event;
import io.streu.store.Draft;
import io.streu.store.Entry;
import io.streu.type.collection.SortedMembers;
import io.streu.type.geo.GeoSearch.Match;
import io.streu.type.sortedset.SortedSetType;
import java.util.List;
import java.util.Map;

/** Finding the members in a circle or a box, to return or to store them. */
public final class GeoSearchCommands {
    private static final Event GEOSEARCHSTORE = new Event('z', "geosearchstore");
    private static final Event GEORADIUSSTORE = new Event('z', "georadiusstore");
    private static final KeyRange.Keyword STORE = new KeyRange.Keyword("store", Map.of("count", 1, "storedist", 1));
    private static final KeyRange.Keyword STOREDIST = new KeyRange.Keyword("storedist", Map.of("count", 1, "store", 1));
    private static final String AREA = "<FROMMEMBER member|FROMLONLAT (longitude latitude)> <BYRADIUS (radius " + UNITS
            + ")|BYBOX (width height " + UNITS + ")>";
    private static final String SELECTION = " [ASC|DESC] [COUNT count [ANY]]";
    private static final String DETAILS = " [WITHCOORD] [WITHDIST] [WITHHASH]";

    private GeoSearchCommands() {}

    public static void declare(CommandGroup group) {
        group.add("geosearch", -7, READONLY)
                .takes("key " + AREA + SELECTION + DETAILS)
                .key(1, "RO access")
                .does("Returns the members in a circle or a box.", call -> search(call, false));
        group.add("geosearchstore", -8, WRITE, DENYOOM)
                .takes("destination source " + AREA + SELECTION + " [STOREDIST]")
                .key(1, "OW update")
                .key(2, "RO access")
                .does(
                        "Stores what GEOSEARCH would return, and returns the number of members.",
                        call -> search(call, true));
        declareRadius(group, "georadius", false);
        declareRadius(group, "georadiusbymember", true);
    }

    private static void declareRadius(CommandGroup group, String name, boolean isByMember) {
        int firstOption = isByMember ? 5 : 6;
        String syntax =
                "key " + (isByMember ? "member" : "longitude latitude") + " radius " + UNITS + SELECTION + DETAILS;
        String result = " the members in a circle around a " + (isByMember ? "member." : "position.");
        group.add(name, -firstOption, WRITE, DENYOOM)
                .takes(syntax + " [STORE destination|STOREDIST destination]")
                .key(1, "RO access")
                .keysAfter(STORE, firstOption, 0, "OW update")
                .keysAfter(STOREDIST, firstOption, 0, "OW update")
                .does("Returns or stores" + result, call -> searchRadius(call, isByMember, true));
        group.add(name + "_ro", -firstOption, READONLY)
                .takes(syntax)
                .key(1, "RO access")
                .does("Returns" + result, call -> searchRadius(call, isByMember, false));
    }

    private static void search(Call call, boolean stores) {
        SortedMembers members = SortedMembers.of(call.read(stores ? 2 : 1, SortedSetType.INSTANCE));
        run(call, members, GeoQuery.parseSearch(call, members, stores), GEOSEARCHSTORE);
    }

    private static void searchRadius(Call call, boolean isByMember, boolean mayStore) {
        SortedMembers members = SortedMembers.of(call.read(1, SortedSetType.INSTANCE));
        run(call, members, GeoQuery.parseRadius(call, members, isByMember, mayStore), GEORADIUSSTORE);
    }

    private static void run(Call call, SortedMembers members, GeoQuery query, Event event) {
        List<Match> matches = GeoSearch.run(members, query, call.server.limits.maxArguments());
        if (query.destination == 0) {
            call.reply.array(matches.size());
            matches.forEach(match -> reply(call, members, query, match));
            return;
        }
        Entry destination = call.findOther(call.keyspace(), query.destination);
        try (Draft result = destination.newDraft()) {
            for (Match match : matches) {
                double score = query.storesDistance ? distance(query, match) : match.score();
                members.forRanks(
                        match.rank(),
                        match.rank() + 1,
                        false,
                        (name, old) -> SortedSetType.put(call, result, name, score));
            }
            KeyChanges.store(call, destination, result, event);
        }
        call.reply.integer(matches.size());
    }

    private static void reply(Call call, SortedMembers members, GeoQuery query, Match match) {
        if (query.details() > 0) {
            call.reply.array(1L + query.details());
        }
        members.forRanks(match.rank(), match.rank() + 1, false, (name, score) -> call.reply.bulk(name));
        if (query.withDistance) {
            GeoText.replyDistance(call, distance(query, match));
        }
        if (query.withHash) {
            call.reply.integer((long) match.score());
        }
        if (query.withPosition) {
            GeoText.replyPosition(call, Position.ofScore(match.score()));
        }
    }

    private static double distance(GeoQuery query, Match match) {
        return match.meters() / requireNonNull(query.shape).metersPerUnit();
    }
}
