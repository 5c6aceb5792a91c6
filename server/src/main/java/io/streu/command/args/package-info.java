/** Arguments that commands of several types take: expiries, numbers, and the options of a scan. */
@NullMarked
package io.streu.command.args;

import org.jspecify.annotations.NullMarked;
