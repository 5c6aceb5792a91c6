/** The string type and its commands, counters included. */
@NullMarked
package io.streu.type.string;

import org.jspecify.annotations.NullMarked;
