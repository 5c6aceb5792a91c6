package io.streu.type.geo;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.type.collection.Members;
import org.jspecify.annotations.Nullable;

/** The arguments of a search. They are read in Redis's order, which decides the error of a request with several faults. */
final class GeoQuery {
    enum Order {
        NONE,
        NEAREST_FIRST,
        FARTHEST_FIRST
    }

    /** The center and the shape may be null only if the key is absent. */
    @Nullable
    Position center;

    @Nullable
    Shape shape;

    Order order = Order.NONE;

    /** The most members to return, or 0 for all. */
    long count;

    boolean takesAny;
    boolean withDistance;
    boolean withHash;
    boolean withPosition;

    /** The index of the key that gets the result, or 0 if the result is the reply. */
    int destination;

    boolean storesDistance;

    private final Call call;
    private final Members members;
    private boolean isFromMember;
    private boolean isFromPosition;

    private GeoQuery(Call call, Members members) {
        this.call = call;
        this.members = members;
    }

    /** Reads GEORADIUS, GEORADIUSBYMEMBER or one of their read-only forms. */
    static GeoQuery parseRadius(Call call, Members members, boolean isByMember, boolean mayStore) {
        GeoQuery query = new GeoQuery(call, members);
        int radius = isByMember ? 3 : 4;
        query.center = isByMember ? query.positionOfMember(2) : Position.parse(call, 2);
        if (query.center != null) {
            query.shape = Shape.parseCircle(call, radius);
        }
        int next = radius + 2;
        while (next < call.count()) {
            next += mayStore ? query.readStoreOption(next) : query.readCommonOption(next);
        }
        query.requirePlainIfStored("STORE option in GEORADIUS");
        query.settleOrder();
        return query;
    }

    /** Reads GEOSEARCH or GEOSEARCHSTORE. */
    static GeoQuery parseSearch(Call call, Members members, boolean stores) {
        GeoQuery query = new GeoQuery(call, members);
        query.destination = stores ? 1 : 0;
        int next = stores ? 3 : 2;
        while (next < call.count()) {
            next += query.readSearchOption(next);
        }
        query.requirePlainIfStored("GEOSEARCHSTORE");
        if (!query.isFromMember && !query.isFromPosition) {
            throw query.needsOneOf("FROMMEMBER or FROMLONLAT");
        }
        if (query.shape == null) {
            throw query.needsOneOf("BYRADIUS and BYBOX");
        }
        query.settleOrder();
        return query;
    }

    /** The number of items that follow each member's name in the reply. */
    int details() {
        return (withDistance ? 1 : 0) + (withHash ? 1 : 0) + (withPosition ? 1 : 0);
    }

    /** Like the other readers of an option, it returns the number of arguments that it has read. */
    private int readStoreOption(int index) {
        if (!has(index, "store", 1) && !has(index, "storedist", 1)) {
            return readCommonOption(index);
        }
        storesDistance = call.is(index, "storedist");
        destination = index + 1;
        return 2;
    }

    private int readSearchOption(int index) {
        if (destination != 0 && call.is(index, "storedist")) {
            storesDistance = true;
            return 1;
        }
        if (has(index, "frommember", 1) && !isFromPosition) {
            center = positionOfMember(index + 1);
            isFromMember = true;
            return 2;
        }
        if (has(index, "fromlonlat", 2) && !isFromMember) {
            center = Position.parse(call, index + 1);
            isFromPosition = true;
            return 3;
        }
        if (has(index, "byradius", 2) && (shape == null || !shape.isBox())) {
            shape = Shape.parseCircle(call, index + 1);
            return 3;
        }
        if (has(index, "bybox", 3) && (shape == null || shape.isBox())) {
            shape = Shape.parseBox(call, index + 1);
            return 4;
        }
        return readCommonOption(index);
    }

    private int readCommonOption(int index) {
        if (has(index, "count", 1)) {
            count = call.integer(index + 1);
            CommandException.require(count > 0, "COUNT must be > 0");
            return 2;
        }
        switch (call.keyword(index)) {
            case "withdist" -> withDistance = true;
            case "withhash" -> withHash = true;
            case "withcoord" -> withPosition = true;
            case "any" -> takesAny = true;
            case "asc" -> order = Order.NEAREST_FIRST;
            case "desc" -> order = Order.FARTHEST_FIRST;
            default -> throw CommandException.syntax();
        }
        return 1;
    }

    private boolean has(int index, String keyword, int operands) {
        return index + operands < call.count() && call.is(index, keyword);
    }

    /** Returns null if the key is absent, since a search in it finds nothing around any member. */
    private @Nullable Position positionOfMember(int index) {
        Position position = Position.of(members, call.arg(index));
        CommandException.require(position != null || members.size() == 0, "could not decode requested zset member");
        return position;
    }

    private void requirePlainIfStored(String subject) {
        if (destination != 0 && details() > 0) {
            throw CommandException.because(
                    subject + " is not compatible with WITHDIST, WITHHASH and WITHCOORD options");
        }
    }

    private CommandException needsOneOf(String options) {
        return CommandException.because("exactly one of " + options + " can be specified for " + call.quote(0));
    }

    /** COUNT without ANY asks for the nearest members. */
    private void settleOrder() {
        CommandException.require(!takesAny || count > 0, "the ANY argument requires COUNT argument");
        if (count > 0 && !takesAny && order == Order.NONE) {
            order = Order.NEAREST_FIRST;
        }
    }
}
