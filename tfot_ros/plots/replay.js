// Plays the run that replay.py wrote into the page. Only one scan and its trails are drawn at a
// time, so a long run plays as smoothly as a short one.
"use strict";

const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("run").textContent);
const { times, unit } = run;
const [map, slider, playButton, speedChoice] = ["map", "slider", "play", "speed"].map(byId);

const GREY = "#808080";
const LIGHT_GREY = "#c4c4c4";
const AFTERGLOW_SCANS = 5;
const MOST_LABELS = 60;
const LONGEST_CLASS_LABEL = 16;
const MOST_PATH_POINTS = 20000;
const LEAST_SCANS_A_SECOND = 5;
const DASH = 0.025;
const MARGIN = { l: 60, r: 20, t: 4, b: 40 };

// Plotly reads tags in any text that it shows.
const literal = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const rounded = (value) => String(Number(value.toPrecision(3)));
const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);
const pick = (column, rows) => rows.map((row) => column[row]);
const rowsOf = (table, first, last) => range(table.starts[Math.max(first, 0)], table.starts[last + 1]);

function details(objects, row, kind) {
  const lines = [`<b>${kind} ${literal(objects.ids[objects.id[row]])}</b>`];
  const name = objects.classes[objects.class[row]];
  const sides = objects.size.map((side) => side[row]).filter((side) => side != null);
  if (name) lines.push(`class: ${literal(name)}`);
  lines.push(`position: ${objects.x[row]}, ${objects.y[row]} ${unit}`);
  if (objects.speed[row] != null) lines.push(`speed: ${rounded(objects.speed[row])} ${unit}/s`);
  if (sides.length) lines.push(`size: ${sides.map(rounded).join(" × ")} ${unit}`);
  if (objects.score[row] != null) lines.push(`score: ${rounded(objects.score[row])}`);
  return lines.join("<br>");
}

function label(objects, row) {
  const name = objects.classes[objects.class[row]].slice(0, LONGEST_CLASS_LABEL);
  return literal(`${objects.ids[objects.id[row]]} ${name}`.trim());
}

// The corners of a row's box, the first of them again at the end.
function outline(objects, row) {
  const [length, width, yaw] = [objects.size[0][row], objects.size[1][row], objects.yaw[row] ?? 0];
  if (length == null || width == null) return [];
  return [[1, 1], [-1, 1], [-1, -1], [1, -1], [1, 1]].map(([along, across]) => [
    objects.x[row] + (along * length * Math.cos(yaw) - across * width * Math.sin(yaw)) / 2,
    objects.y[row] + (along * length * Math.sin(yaw) + across * width * Math.cos(yaw)) / 2,
  ]);
}

// The points of these rows, by identity.
function paths(objects, rows) {
  const found = new Map();
  for (const row of rows) {
    if (!found.has(objects.id[row])) found.set(objects.id[row], []);
    found.get(objects.id[row]).push([objects.x[row], objects.y[row]]);
  }
  return found;
}

// Many lines as one trace, which costs far less than a trace for each.
function linesTrace(lines, line, more) {
  const points = lines.flatMap((points) => [...points, [null, null]]);
  const [x, y] = [0, 1].map((axis) => points.map((point) => point[axis]));
  return { x, y, line, mode: "lines", hoverinfo: "skip", showlegend: false, ...more };
}

function dotsTrace(table, rows, marker, more) {
  const [x, y] = [pick(table.x, rows), pick(table.y, rows)];
  return { x, y, marker, mode: "markers", hoverinfo: "skip", showlegend: false, ...more };
}

// The rows of the objects that are there at this scan, and what gives each one's trail.
function present(objects, scan) {
  const own = objects.scans[scan];
  const trails = paths(objects, rowsOf(objects, own - run.trailScans, own));
  return [rowsOf(objects, own, own), (row) => trails.get(objects.id[row])];
}

function detectionTraces(scan) {
  const dots = (first, last, opacity) => dotsTrace(
    run.detections, rowsOf(run.detections, first, last),
    { color: GREY, size: 5, opacity }, { legendgroup: run.points });
  return [dots(scan - AFTERGLOW_SCANS + 1, scan - 1, 0.25), dots(scan, scan, 1)];
}

function truthTraces(scan) {
  const { truth } = run;
  const [rows, trail] = present(truth, scan);
  const group = { legendgroup: "truth" };
  return [
    linesTrace(rows.map(trail), { color: LIGHT_GREY, width: 5 }, group),
    linesTrace(rows.map((row) => outline(truth, row)), { color: LIGHT_GREY, width: 2 }, group),
    dotsTrace(truth, rows, { color: LIGHT_GREY, size: 12 }, {
      ...group, hoverinfo: "text", hovertext: rows.map((row) => details(truth, row, "truth")),
    }),
  ];
}

const trackColours = [...new Set(run.tracks.colours)];

function trackTraces(scan) {
  const { tracks } = run;
  const [rows, trail] = present(tracks, scan);
  const colourOf = (row) => tracks.colours[tracks.id[row]];
  const group = { legendgroup: "tracks" };
  const lines = trackColours.map((color) => linesTrace(
    rows.filter((row) => colourOf(row) === color).flatMap((row) => [trail(row), outline(tracks, row)]),
    { color, width: 1.7 }, group));
  const heads = dotsTrace(tracks, rows, { color: rows.map(colourOf), size: 9 }, {
    ...group,
    uid: "heads",
    mode: rows.length > MOST_LABELS ? "markers" : "markers+text",
    text: rows.map((row) => label(tracks, row)),
    textposition: "top right",
    textfont: { color: rows.map(colourOf) },
    hoverinfo: "text",
    hovertext: rows.map((row) => details(tracks, row, "track")),
  });
  return [...lines, heads];
}

// Traces that never change: the background, the areas, the whole run's paths, and the legend's
// keys, which hide and show.
function fixedTraces() {
  const step = Math.ceil(run.tracks.x.length / MOST_PATH_POINTS);
  const whole = [...paths(run.tracks, range(0, run.tracks.x.length)).values()].map(
    (points) => points.filter((_, index) => index % step === 0 || index === points.length - 1));
  const key = (name, color) => (
    { name, legendgroup: name, x: [null], y: [null], mode: "markers", marker: { color, size: 8 } });
  const [x, y] = run.background.points;
  // One line of tiny dashes, since thousands of markers would slow every scan.
  const dashes = x.map((_, row) => [[x[row] - DASH, y[row]], [x[row] + DASH, y[row]]]);
  const background = linesTrace(dashes, { color: run.background.colour, width: 2, simplify: false },
    { name: "background", showlegend: true });
  return [
    ...(x.length ? [background] : []),
    ...run.areas.map(({ colour, corners }) => linesTrace(
      [[...corners, corners[0]]], { color: colour, width: 1, dash: "dash" })),
    linesTrace(whole, { color: "#b9cde0", width: 1 },
      { name: "whole paths", showlegend: true, visible: "legendonly" }),
    key(run.points, GREY),
    ...(run.truth.x.length ? [key("truth", LIGHT_GREY)] : []),
    key("tracks", trackColours[0]),
  ];
}

const fixed = fixedTraces();
const axis = (name, limits) => (
  { title: { text: `${name} (${unit})` }, range: limits, zeroline: false, exponentformat: "none" });
// Plotly writes the user's zoom into this object, which is how it lasts from scan to scan.
const layout = {
  margin: MARGIN,
  dragmode: "pan",
  hovermode: "closest",
  legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemdoubleclick: false },
  xaxis: axis("x", run.limits[0]),
  yaxis: { ...axis("y", run.limits[1]), scaleanchor: "x" },
  shapes: run.pillars.map(([x, y, radius]) => (
    { type: "circle", x0: x - radius, x1: x + radius, y0: y - radius, y1: y + radius, fillcolor: "#333" })),
};
const config = {
  responsive: true,
  scrollZoom: true,
  doubleClick: "reset",
  displaylogo: false,
  modeBarButtons: [["pan2d", "zoom2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
};

const player = { time: times[0], scan: -1, isPlaying: false, isDragging: false, isPreview: false };

function scanAt(time) {
  let [low, high] = [0, times.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (times[middle] <= time + 1e-7) low = middle;
    else high = middle - 1;
  }
  return low;
}

function seek(time) {
  player.isPreview = false;
  player.time = Math.min(Math.max(time, times[0]), times.at(-1));
  slider.value = player.time;
  const scan = scanAt(player.time);
  if (scan === player.scan) return;
  player.scan = scan;
  const hidden = fixed.filter((trace) => trace.visible === "legendonly").map((trace) => trace.name);
  const moving = [...truthTraces(scan), ...detectionTraces(scan), ...trackTraces(scan)].map(
    (trace) => ({ ...trace, visible: hidden.includes(trace.legendgroup) ? "legendonly" : true }));
  Plotly.react(map, [...fixed, ...moving], layout, config);
  const count = rowsOf(run.tracks, scan, scan).length;
  byId("status").textContent = `${times[scan].toFixed(2)} s · scan ${scan + 1} of ${times.length}`
    + ` · ${count} track${count === 1 ? "" : "s"}`;
}

function setPlaying(isPlaying) {
  if (isPlaying && (player.isPreview || player.scan === times.length - 1)) seek(times[0]);
  player.isPlaying = isPlaying;
  playButton.textContent = isPlaying ? "Pause" : "Play";
}

function tick(before, now) {
  // A redraw would end a drag. The longest step keeps a hidden tab from skipping ahead.
  if (player.isPlaying && !player.isDragging) {
    seek(player.time + speedChoice.value * Math.min(now - before, 500) / 1000);
    if (player.scan === times.length - 1) setPlaying(false);
  }
  requestAnimationFrame((next) => tick(now, next));
}

function drawCounts() {
  const counts = (name, { starts }, color) => ({
    name, x: times, y: times.map((_, scan) => starts[scan + 1] - starts[scan]),
    mode: "lines", line: { color, width: 1, shape: "hv" },
  });
  const traces = [counts(run.points, run.detections, LIGHT_GREY), counts("tracks", run.tracks, "#1f77b4")];
  Plotly.newPlot("counts", traces, {
    margin: MARGIN,
    showlegend: false,
    hovermode: "x unified",
    xaxis: { title: { text: run.timeLabel }, range: [times[0], times.at(-1)], fixedrange: true, zeroline: false },
    yaxis: { title: { text: "count" }, rangemode: "tozero", fixedrange: true },
  }, { responsive: true, displayModeBar: false });
  byId("counts").on("plotly_click", ({ points }) => seek(points[0].x));
}

function onKey(event) {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (event.target === speedChoice || event.altKey || !(step || event.key === " ")) return;
  event.preventDefault();
  setPlaying(!step && !player.isPlaying);
  if (step) seek(times[player.scan + step] ?? player.time);
}

// A slow sensor's run starts off faster than it happened.
const scanRate = (times.length - 1) / (times.at(-1) - times[0]);
const speeds = [...speedChoice.options].map((option) => Number(option.value));
speedChoice.value = speeds.find((speed) => speed >= 1 && !(speed * scanRate < LEAST_SCANS_A_SECOND))
  ?? speeds.at(-1);
[slider.min, slider.max] = [times[0], times.at(-1)];
slider.addEventListener("input", () => seek(Number(slider.value)));
playButton.addEventListener("click", () => setPlaying(!player.isPlaying));
document.addEventListener("keydown", onKey);
map.addEventListener("pointerdown", () => { player.isDragging = true; });
for (const end of ["pointerup", "pointercancel"]) {
  document.addEventListener(end, () => { player.isDragging = false; });
}
drawCounts();
// The first scan has no track yet, so the page opens on the fullest, and plays from the start.
seek(times[run.fullest]);
player.isPreview = true;
requestAnimationFrame((now) => tick(now, now));
