"use strict";

const WINDOWS_SECONDS = [30, 120, 300];
let historySeconds = 0;
// A young server would be a sliver at the edge of the widest window.
const shownSeconds = () => WINDOWS_SECONDS.find((seconds) => seconds >= historySeconds) ?? WINDOWS_SECONDS.at(-1);
const MAX_BARS = 10;
// Steps of memory that are round in KB and MB.
const POWERS_OF_TWO = Array.from({ length: 50 }, (_, power) => 2 ** power);
const NODE_COLOURS = ["#4c8be0", "#f0993c", "#45b38a", "#d9608c", "#9a7be0", "#d1be3f", "#4fbcd4", "#a67c5b"];

const byId = (id) => document.getElementById(id);
const colour = (name) => getComputedStyle(document.body).getPropertyValue("--" + name);
const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 }).format;
const percent = (share) => (100 * share).toFixed(1).replace(".0", "") + "%";
const micros = (time) => (time < 1000 ? short(time) + " µs" : short(time / 1000) + " ms");

function bytes(count) {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, count)) / 10));
  return Number((count / 1024 ** power).toPrecision(3)) + " " + ["B", "KB", "MB", "GB", "TB"][power];
}

/** Strings become text nodes, so a name is never read as markup. */
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function styled(made, style) {
  Object.assign(made.style, style);
  return made;
}

function chart(title, fields, format, caption, { top, steps } = {}) {
  const figure = element("span", "figure");
  const note = element("span", "soft");
  const plot = element("div", "");
  byId("charts").append(element("div", "card", element("h3", "soft", title), element("div", "top", figure, note), plot));
  const axis = { stroke: () => colour("soft"), grid: { stroke: () => colour("line"), width: 1 }, ticks: { show: false }, font: "11px system-ui, sans-serif" };
  const lines = new uPlot({
    width: 200,
    height: 130,
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false, range: () => [-shownSeconds(), 0] }, y: { range: (_, low, high) => [0, top ?? (1.1 * high || 1)] } },
    axes: [
      { ...axis, size: 22, splits: () => [-shownSeconds(), -shownSeconds() / 2, 0], values: (_, times) => times.map((time) => (time ? time + " s" : "now")) },
      { ...axis, size: 56, incrs: steps, values: (_, marks) => marks.map(format) },
    ],
    series: [{}, ...fields.map((_, index) => ({ stroke: () => colour(index ? "second" : "accent"), width: 2, points: { show: false } }))],
  }, [[], ...fields.map(() => [])], plot);
  return (state) => {
    const last = state.history.at(-1) ?? {};
    historySeconds = state.history.length;
    figure.textContent = last[fields[0]] === undefined ? "–" : format(last[fields[0]]);
    note.textContent = caption(last, state);
    lines.setSize({ width: plot.clientWidth, height: 130 });
    lines.setData([state.history.map((point) => point.second - last.second), ...fields.map((field) => state.history.map((point) => point[field] ?? null))]);
  };
}

const charts = [
  chart("Throughput", ["commands"], short, () => "commands a second"),
  chart("Time in a command", ["p50Micros", "p99Micros"], micros, (last) => (last.p99Micros === undefined ? "no commands" : "median; p99 " + micros(last.p99Micros))),
  chart("Hit ratio", ["hitRatio"], percent, (last) => (last.hitRatio === undefined ? "no reads" : "of reads"), { top: 1 }),
  chart("Memory", ["usedBytes"], bytes, (_, state) => (state.limitBytes ? "of " + bytes(state.limitBytes) : "with no limit"), { steps: POWERS_OF_TWO }),
];

function searches(title, { mean, expected, histogram }) {
  const counts = new Map();
  for (const [probes, count] of Object.entries(histogram)) {
    const bar = Math.min(Number(probes), MAX_BARS);
    counts.set(bar, (counts.get(bar) ?? 0) + count);
  }
  const tallest = Math.max(...counts.values());
  const bars = [...counts].map(([probes, count]) =>
    element("div", "", styled(element("i", ""), { height: (48 * count) / tallest + "px" }), probes === MAX_BARS ? probes + "+" : String(probes)));
  const theory = expected === undefined ? "no formula" : "theory " + expected.toFixed(2);
  return element("div", "", element("b", "", title + " " + mean.toFixed(2)), element("div", "soft", theory), element("div", "bars", ...bars));
}

function keyspace(space) {
  const top = element("div", "top", element("h3", "", space.name), element("span", "badge", space.strategy));
  const card = element("div", "card", top, element("p", "soft", [short(space.keys) + " keys", bytes(space.usedBytes), "load " + space.loadFactor.toFixed(2), space.hash + " hash"].join(" · ")));
  if (space.replicas) {
    const copies = space.degradedPartitions ? space.degradedPartitions + " partitions lack a replica" : space.replicas + (space.replicas > 1 ? " replicas" : " replica");
    top.append(element("span", "badge " + (space.degradedPartitions ? "bad" : "good"), copies));
  }
  if (space.progress < 1) {
    card.append(element("p", "", "Rehashing, " + percent(space.progress)), Object.assign(element("progress", ""), { value: space.progress }));
  }
  card.append(space.probes
    ? element("div", "searches", searches("Probes to hit", space.probes.hits), searches("Probes to miss", space.probes.misses))
    : element("p", "soft", space.keys ? "Counting probes…" : "No keys yet. Store some to see how long searches are."));
  return card;
}

function showCluster(cluster) {
  byId("alone").hidden = Boolean(cluster);
  byId("cluster").hidden = !cluster;
  if (!cluster) return;
  const nodes = new Map(cluster.nodes.map((node, index) => [node.number, { ...node, colour: NODE_COLOURS[index] ?? "hsl(" + index * 137.5 + " 55% 58%)" }]));
  const moving = new Set(cluster.transfers.flatMap((transfer) => transfer.partitions));
  const grid = byId("partitions");
  cluster.owners.forEach((owner, index) => {
    const cell = grid.children[index] ?? grid.appendChild(element("i", ""));
    styled(cell, { backgroundColor: nodes.get(owner).colour }).className = moving.has(index) ? "moving" : "";
  });
  const due = (node) => (node.state === "down" || node.state === "leaving" ? 0 : node.weight);
  const total = cluster.nodes.reduce((sum, node) => sum + due(node), 0) || 1;
  byId("nodes").replaceChildren(...[...nodes.values()].map((node) => element("tr", "",
    element("td", "", styled(element("i", ""), { backgroundColor: node.colour }), node.address, element("span", node.state === "up" ? "soft" : "bad", node.state !== "up" ? " " + node.state : node.isSelf ? " this node" : "")),
    ...[String(node.weight), percent(due(node) / total), percent(node.partitions / cluster.owners.length)].map((text) => element("td", "", text)))));
  const transfers = cluster.transfers.map(({ source, target, partitions, keyspaces }) =>
    (keyspaces ? "Copying " : "Moving ") + partitions.length + " from " + nodes.get(source).address + " to " + nodes.get(target).address + ".");
  const left = cluster.partitionsToMove ? cluster.partitionsToMove + " partitions to move" + (cluster.paused ? "; paused." : ".") : "Balanced, by " + cluster.placement + " placement.";
  byId("moves").textContent = [left, ...transfers].join(" ");
}

function showStatus(text, isGood) {
  Object.assign(byId("status"), { textContent: text, className: "badge " + (isGood ? "good" : "bad") });
  byId("notice").hidden = text !== "disconnected";
  document.body.className = text === "disconnected" ? "stale" : "";
}

async function refresh() {
  const state = await fetch(new URL("state", location.origin + location.pathname), { signal: AbortSignal.timeout(3000) }).then((response) => response.json()).catch(() => null);
  setTimeout(refresh, state?.cluster?.partitionsToMove ? 250 : 1000);
  showStatus(state ? state.notReady ?? "ready" : "disconnected", state && !state.notReady);
  if (!state) return;
  byId("about").textContent = state.version + " · " + state.connections + (state.connections === 1 ? " client" : " clients");
  charts.forEach((show) => show(state));
  byId("keyspaces").replaceChildren(...state.keyspaces.map(keyspace));
  byId("more").textContent = state.moreKeyspaces ? "And " + state.moreKeyspaces + " smaller ones." : "";
  showCluster(state.cluster);
}

refresh();
