/**
 * The stream type and its commands.
 *
 * <p>A {@code StreamValue} has its {@code StreamEntries} and its {@code ConsumerGroup}s. The entries, a group's pending entries and
 * a consumer's are each an {@code IdTree}: packed chunks under an index by id. {@code StreamChanges} makes every change and declares
 * its effect. {@code StreamEncoder} and {@code StreamDecoder} write and read Redis's form.
 */
@NullMarked
package io.streu.type.stream;

import org.jspecify.annotations.NullMarked;
