/**
 * The wiring: it makes a running server out of the options, and takes it apart again. Start with
 * {@link io.streu.node.Node}.
 */
@NullMarked
package io.streu.node;

import org.jspecify.annotations.NullMarked;
