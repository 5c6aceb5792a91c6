/**
 * Results for people and for programs. An experiment fills {@link io.streu.report.Sheet}s, and a
 * {@link io.streu.report.Report} shows them as text, CSV, JSON and a page with charts. Users' text stays text in each.
 */
@NullMarked
package io.streu.report;

import org.jspecify.annotations.NullMarked;
