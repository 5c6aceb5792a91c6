/**
 * What operators watch: metrics, probes and the dashboard.
 *
 * <p>An {@link io.streu.http.MonitoringServer} samples the server once a second on a thread of its own. It keeps the
 * {@code Meters} of a Micrometer registry in step, and a {@code History} for the dashboard. {@code Pages} answers HTTP
 * requests on that same thread, so none of this runs on a loop that serves clients.
 */
@NullMarked
package io.streu.http;

import org.jspecify.annotations.NullMarked;
