/** Streu's image under Testcontainers, for your own tests. {@link io.streu.testcontainers.StreuContainer} is all there is. */
@NullMarked
package io.streu.testcontainers;

import org.jspecify.annotations.NullMarked;
