/** Commands on keys of any type: deleting, renaming, copying, expiring, listing and dumping them. */
@NullMarked
package io.streu.commands.keys;

import org.jspecify.annotations.NullMarked;
