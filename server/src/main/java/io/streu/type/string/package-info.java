/**
 * The string type and its commands, counters and LCS included. Bitmaps and HyperLogLogs are strings too, and change
 * them through {@link io.streu.type.string.StringType}.
 */
@NullMarked
package io.streu.type.string;

import org.jspecify.annotations.NullMarked;
