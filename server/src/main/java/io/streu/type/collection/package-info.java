/**
 * The encodings and commands that hashes and sets share.
 *
 * <p>Either is read as {@link io.streu.type.collection.Members}, and changed by its
 * {@link io.streu.type.collection.CollectionType}. A small one is {@code PackedMembers} in its key's record, and a
 * larger one is a {@link io.streu.type.collection.MemberTable}.
 */
@NullMarked
package io.streu.type.collection;

import org.jspecify.annotations.NullMarked;
