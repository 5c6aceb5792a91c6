package io.streu.client;

/** A place on the Earth, in degrees. The server takes latitudes of up to about 85 degrees north and south. */
public record GeoPoint(double longitude, double latitude) {
    static GeoPoint of(Reply reply) {
        return new GeoPoint(Replies.toDouble(reply.at(0)), Replies.toDouble(reply.at(1)));
    }
}
