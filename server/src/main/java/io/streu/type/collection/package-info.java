/**
 * The encodings and commands that hashes, sets and sorted sets share.
 *
 * <p>Each is read as {@link io.streu.type.collection.Members}, and changed by its {@link io.streu.type.collection.CollectionType}.
 * A small one is {@code PackedMembers} in its key's record, and a larger one is a {@link io.streu.type.collection.MemberTable}.
 * A table's {@code MemberIndex} orders members by their scores, or fields by their expiries.
 */
@NullMarked
package io.streu.type.collection;

import org.jspecify.annotations.NullMarked;
