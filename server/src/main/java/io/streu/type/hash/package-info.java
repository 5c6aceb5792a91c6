/** The hash type and its commands. Its encodings are those of {@code type.collection}. */
@NullMarked
package io.streu.type.hash;

import org.jspecify.annotations.NullMarked;
