// The run that replay.py wrote into the page, as plotly's traces. Only one scan and its trails are
// drawn at a time, so a long run plays as smoothly as a short one.
"use strict";

const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("run").textContent);
const { times, unit, tracks } = run;

const GREY = "#808080";
const LIGHT_GREY = "#c4c4c4";
const DIMMED = "#dcdcdc";
const AFTERGLOW_SCANS = 5;
const MOST_LABELS = 60;
const MOST_PATH_POINTS = 20000;
const MOST_SENSOR_PATH_POINTS = 500;

// Plotly reads tags in any text that it shows.
const literal = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const rounded = (value) => String(Number(value.toPrecision(3)));
const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);
const rowsOf = (table, first, last) => range(table.starts[Math.max(first, 0)], table.starts[last + 1]);
const pointsOf = (table, rows) => rows.map((row) => [table.x[row], table.y[row]]);
const everyNth = (items, step) => items.filter((_, index) => index % step === 0 || index === items.length - 1);

for (const objects of [tracks, run.truth, run.sensors]) {
  objects.coasting = new Set(objects.coasting);
  objects.scanOfRow = new Int32Array(objects.id.length);
  objects.starts.forEach((start, scan) => objects.scanOfRow.fill(scan, start, objects.starts[scan + 1]));
}

// What a reader sees as one character may be several code points, and each of those two code units.
function shortened(text) {
  const characters = Intl.Segmenter
    ? [...new Intl.Segmenter().segment(text)].map(({ segment }) => segment) : [...text];
  return characters.length > run.longestClass ? `${characters.slice(0, run.longestClass - 1).join("")}…` : text;
}

const shortClasses = tracks.classes.map(shortened);
const label = (row) => literal(`${tracks.ids[tracks.id[row]]} ${shortClasses[tracks.class[row]]}`.trim());

function details(objects, row, kind) {
  const lines = [`<b>${kind} ${literal(objects.ids[objects.id[row]])}</b>`];
  const name = objects.classes[objects.class[row]];
  const sides = objects.size.map((side) => side[row]).filter((side) => side != null);
  if (objects.coasting.has(row)) lines.push("coasting: no detection in this scan");
  if (name) lines.push(`class: ${literal(name)}`);
  lines.push(`position: ${objects.x[row]}, ${objects.y[row]} ${unit}`);
  if (objects.speed[row] != null) lines.push(`speed: ${rounded(objects.speed[row])} ${unit}/s`);
  if (sides.length) lines.push(`size: ${sides.map(rounded).join(" × ")} ${unit}`);
  if (objects.score[row] != null) lines.push(`score: ${rounded(objects.score[row])}`);
  return lines.join("<br>");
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

// The corner of a track's box that is nearest the screen's top left, or its position if it has none.
function labelPoint(row) {
  const upLeft = ([x, y]) => (unit === "px" ? -y : y) - x;
  return outline(tracks, row).reduce(
    (best, corner) => (upLeft(corner) > upLeft(best) ? corner : best), [tracks.x[row], tracks.y[row]]);
}

// These rows, by identity.
function paths(objects, rows) {
  const found = new Map();
  for (const row of rows) {
    if (!found.has(objects.id[row])) found.set(objects.id[row], []);
    found.get(objects.id[row]).push(row);
  }
  return found;
}

// One identity's rows, split where scans went by without it.
function unbroken(objects, path) {
  const pieces = [];
  path.forEach((row, index) => {
    if (!index || objects.scanOfRow[row] - objects.scanOfRow[path[index - 1]] > 1) pieces.push([]);
    pieces.at(-1).push(row);
  });
  return pieces;
}

// The lines of a track's path whose steps end on coasting rows, or else on detected ones.
function trailLines(path, isCoasting) {
  const lines = [];
  for (const piece of unbroken(tracks, path)) {
    piece.forEach((row, index) => {
      if (!index || tracks.coasting.has(row) !== isCoasting) return;
      if (lines.at(-1)?.at(-1) !== piece[index - 1]) lines.push([piece[index - 1]]);
      lines.at(-1).push(row);
    });
  }
  return lines.map((rows) => pointsOf(tracks, rows));
}

function pointsTrace(points, more) {
  const [x, y] = [0, 1].map((axis) => points.map((point) => point[axis]));
  return { x, y, mode: "markers", hoverinfo: "skip", showlegend: false, ...more };
}

// Many lines as one trace, which costs far less than a trace for each.
function linesTrace(lines, line, more) {
  return pointsTrace(lines.flatMap((points) => [...points, [null, null]]), { line, mode: "lines", ...more });
}

// The rows of the objects that are there at this scan, and what gives the rows of each one's trail.
function present(objects, scan) {
  const own = objects.scans[scan];
  const trails = paths(objects, rowsOf(objects, own - run.trailScans, own));
  return [rowsOf(objects, own, own), (row) => trails.get(objects.id[row])];
}

function detectionTraces(scan) {
  const dots = (first, last, opacity) => pointsTrace(
    pointsOf(run.detections, rowsOf(run.detections, first, last)),
    { marker: { color: GREY, size: 5, opacity }, legendgroup: run.points });
  return [dots(scan - AFTERGLOW_SCANS + 1, scan - 1, 0.25), dots(scan, scan, 1)];
}

function truthTraces(scan) {
  const { truth } = run;
  const [rows, trail] = present(truth, scan);
  const group = { legendgroup: "truth" };
  const lines = rows.flatMap((row) => unbroken(truth, trail(row))).map((piece) => pointsOf(truth, piece));
  return [
    linesTrace(lines, { color: LIGHT_GREY, width: 5 }, group),
    linesTrace(rows.map((row) => outline(truth, row)), { color: LIGHT_GREY, width: 2 }, group),
    pointsTrace(pointsOf(truth, rows), {
      ...group,
      marker: { color: LIGHT_GREY, size: 12 },
      hoverinfo: "text",
      hovertext: rows.map((row) => details(truth, row, "truth")),
    }),
  ];
}

const sensorPaths = [...paths(run.sensors, range(0, run.sensors.id.length)).values()].map(
  (path) => everyNth(path, Math.ceil(path.length / MOST_SENSOR_PATH_POINTS)));
const sensorMarker = { color: run.sensorStyle.colour, symbol: "diamond", size: 11 };

// Each sensor's path up to this scan, and its pose. The length of its heading goes by the view's.
function sensorTraces(scan, viewLength) {
  const { sensors, sensorStyle: { colour, headingLength } } = run;
  const rows = rowsOf(sensors, sensors.scans[scan], sensors.scans[scan]);
  const [length, group] = [headingLength * viewLength, { legendgroup: "sensor" }];
  const soFar = (row) => sensorPaths.find(([first]) => sensors.id[first] === sensors.id[row])
    .filter((earlier) => earlier < row).concat(row);
  const heading = (row) => [0, length].map((along) => [
    sensors.x[row] + along * Math.cos(sensors.yaw[row]), sensors.y[row] + along * Math.sin(sensors.yaw[row])]);
  return [
    linesTrace(rows.map((row) => pointsOf(sensors, soFar(row))), { color: colour, width: 1 }, group),
    linesTrace(rows.filter((row) => sensors.yaw[row] != null).map(heading), { color: colour, width: 3 }, group),
    pointsTrace(pointsOf(sensors, rows), {
      ...group,
      marker: sensorMarker,
      hoverinfo: "text",
      hovertext: rows.map((row) => details(sensors, row, "sensor:")),
    }),
  ];
}

const wholePaths = paths(tracks, range(0, tracks.id.length));
const wholePathLines = (path, step) => unbroken(tracks, path).map((piece) => pointsOf(tracks, everyNth(piece, step)));

// `picked` is the index of the id that stands out, with its whole path, or null.
function trackTraces(scan, isInView, picked) {
  const [rows, trail] = present(tracks, scan);
  const isDimmed = (row) => picked !== null && tracks.id[row] !== picked;
  const colourOf = (row) => (isDimmed(row) ? DIMMED : tracks.colours[tracks.id[row]]);
  const group = { legendgroup: "tracks" };
  const lines = [...new Set(rows.map(colourOf))].flatMap((color) => [false, true].map((isCoasting) => linesTrace(
    rows.filter((row) => colourOf(row) === color).flatMap((row) => [
      ...trailLines(trail(row), isCoasting), tracks.coasting.has(row) === isCoasting ? outline(tracks, row) : [],
    ]).filter((line) => line.length),
    { color, width: 1.7, dash: isCoasting ? "2px,3px" : "solid" }, group)));
  if (picked !== null) {
    const path = wholePaths.get(picked);
    lines.unshift(linesTrace(wholePathLines(path, Math.ceil(path.length / MOST_PATH_POINTS)),
      { color: tracks.colours[picked], width: 5 }, { ...group, opacity: 0.25 }));
  }
  const visible = rows.filter((row) => !isDimmed(row) && isInView(labelPoint(row)));
  const labelled = visible.length > MOST_LABELS ? [] : visible;
  const labels = pointsTrace(labelled.map(labelPoint), {
    ...group,
    mode: "markers+text",
    // Unseen, to keep the text off the dot of a track whose box is small or absent.
    marker: { opacity: 0, size: labelled.map((row) => (outline(tracks, row).length ? 4 : 9)) },
    text: labelled.map(label),
    textposition: "top right",
    textfont: { color: labelled.map(colourOf) },
  });
  const heads = pointsTrace(pointsOf(tracks, rows), {
    ...group,
    uid: "heads",
    marker: {
      color: rows.map(colourOf),
      symbol: rows.map((row) => (tracks.coasting.has(row) ? "circle-open" : "circle")),
      size: 9,
      line: { color: rows.map(colourOf), width: 1.5 },
    },
    hoverinfo: "text",
    hovertext: rows.map((row) => details(tracks, row, "track")),
  });
  return [...lines, labels, heads];
}

// Traces that never change: the areas, the whole run's paths, and the legend's keys, which hide
// and show the traces of their groups.
function fixedTraces() {
  const step = Math.ceil(tracks.id.length / MOST_PATH_POINTS);
  const whole = [...wholePaths.values()].flatMap((path) => wholePathLines(path, step));
  const key = (name, marker, legendgroup = name) => pointsTrace(
    [[null, null]], { name, legendgroup, marker: { size: 8, ...marker }, showlegend: true });
  const areas = [...new Set(run.areas.map(({ name }) => name))].map((name) => {
    const polygons = run.areas.filter((area) => area.name === name);
    return linesTrace(polygons.map(({ corners }) => [...corners, corners[0]]),
      { color: polygons[0].colour, width: 1, dash: "dash" }, { name, showlegend: true });
  });
  const blue = "#1f77b4";
  return [
    run.background.points[0].length && key("background", { color: run.background.colour, symbol: "square" }),
    ...areas,
    linesTrace(whole, { color: "#b9cde0", width: 1 },
      { name: "whole paths", showlegend: true, visible: "legendonly" }),
    key(run.points, { color: GREY }),
    run.sensors.id.length && key("sensor", sensorMarker),
    run.truth.id.length && key("truth", { color: LIGHT_GREY }),
    tracks.coasting.size && key("coasting", { color: blue, symbol: "circle-open", line: { width: 1.5 } }, "tracks"),
    key("tracks", { color: blue }),
  ].filter(Boolean);
}
