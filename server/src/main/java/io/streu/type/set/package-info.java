/** The set type and its commands. Its encodings are those of {@code type.collection}. */
@NullMarked
package io.streu.type.set;

import org.jspecify.annotations.NullMarked;
