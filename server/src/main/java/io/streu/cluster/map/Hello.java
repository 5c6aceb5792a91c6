package io.streu.cluster.map;

import io.streu.placement.Placement;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a node says about itself when it starts.
 *
 * @param isNew whether it has never been a member
 * @param weight null for the default, which is the weight of the node that it replaces, or else 1
 * @param replaces a member's id, or empty
 * @param claimsAddress whether it replaces the member that has its peer address, if there is one
 * @param placement null if it takes the cluster's
 * @param kept by partition, the epochs whose data it has loaded from a clean stop
 */
public record Hello(
        Address address,
        boolean isNew,
        @Nullable Double weight,
        String replaces,
        boolean claimsAddress,
        @Nullable Placement placement,
        int databases,
        Map<Integer, Integer> kept) {}
