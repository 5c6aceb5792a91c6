package io.streu.cluster.map;

/** Why a node has given up feeding another. While the failure is in the map, nothing is transferred between the two. */
public record FeedFailure(int source, int target, String reason) {}
