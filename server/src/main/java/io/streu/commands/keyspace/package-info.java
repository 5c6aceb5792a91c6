/** KEYSPACE, which defines keyspaces and reports on their tables. */
@NullMarked
package io.streu.commands.keyspace;

import org.jspecify.annotations.NullMarked;
