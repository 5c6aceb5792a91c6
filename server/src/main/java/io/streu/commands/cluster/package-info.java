/** CLUSTER, and the replies that describe the cluster to its clients. */
@NullMarked
package io.streu.commands.cluster;

import org.jspecify.annotations.NullMarked;
