package io.streu.cluster.map;

/** Why a node has given up feeding another. While it is in the map, nothing is transferred between them. */
public record FeedFailure(int source, int target, String reason) {}
