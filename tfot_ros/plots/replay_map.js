// The map: what part of the run it shows, its background, and the track that the user has picked.

const map = byId("map");

const MARGIN = { l: 60, r: 36, t: 4, b: 40 };
// Both in pixels of the screen.
const BACKGROUND_DOT = 2.5;
const PICKING_DISTANCE = 12;

const fixed = fixedTraces();
const isHidden = (name) => fixed.some((trace) => trace.name === name && trace.visible === "legendonly");
const axis = (name, limits) => (
  { title: { text: `${name} (${unit})` }, range: [...limits], zeroline: false, exponentformat: "none" });
// Plotly writes the user's zoom into this object, which is how it lasts from scan to scan.
const layout = {
  margin: MARGIN,
  dragmode: "pan",
  hovermode: "closest",
  legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemdoubleclick: false, traceorder: "normal" },
  modebar: { orientation: "v" }, // in the right margin, where it covers no legend
  xaxis: axis("x", run.limits[0]),
  yaxis: { ...axis("y", run.limits[1]), scaleanchor: "x" },
  shapes: run.pillars.map(([x, y, radius]) => (
    { type: "circle", x0: x - radius, x1: x + radius, y0: y - radius, y1: y + radius, fillcolor: "#333" })),
};
const config = {
  scrollZoom: true,
  doubleClick: "reset",
  displaylogo: false,
  modeBarButtons: [["pan2d", "zoom2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
};

// `wanted` is the x and y ranges that the user chose. Plotly widens one of them to fit the map's
// shape, so each resize must start from these, or the widening would add up.
const view = { wanted: run.limits, scan: 0, picked: null };
const ranges = () => [layout.xaxis.range, layout.yaxis.range];
const plotArea = () => map.querySelector(".nsewdrag").getBoundingClientRect();

// What takes a point to its pixel, from the top left of the plot's area.
function projection() {
  const [[[left, right], [bottom, top]], { width, height }] = [ranges(), plotArea()];
  return ([x, y]) => [(x - left) / (right - left) * width, (y - top) / (bottom - top) * height];
}

function drawScan(scan = view.scan) {
  view.scan = scan;
  const isInView = (point) => ranges().every(([from, to], axis) => (point[axis] - from) * (point[axis] - to) <= 0);
  const viewLength = Math.max(...ranges().map(([from, to]) => Math.abs(to - from)));
  const moving = [
    ...truthTraces(scan),
    ...detectionTraces(scan),
    ...sensorTraces(scan, viewLength),
    ...trackTraces(scan, isInView, view.picked),
  ].filter((trace) => trace.x.length || trace.uid).map(
    (trace) => ({ ...trace, visible: isHidden(trace.legendgroup) ? "legendonly" : true }));
  Plotly.react(map, [...fixed, ...moving], layout, config);
  const count = rowsOf(tracks, scan, scan).length;
  byId("status").textContent = `${times[scan].toFixed(2)} s · scan ${scan + 1} of ${times.length}`
    + ` · ${count} track${count === 1 ? "" : "s"}`
    + (view.picked === null ? "" : ` · track ${tracks.ids[view.picked]} picked`);
}

// The background becomes one image for the present ranges, since as a trace it would be drawn again
// with every scan.
function backgroundImage() {
  const [[xs, ys], pixelOf, { width, height }] = [run.background.points, projection(), plotArea()];
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = [width, height].map((side) => Math.ceil(side * devicePixelRatio));
  const context = canvas.getContext("2d");
  context.scale(canvas.width / width, canvas.height / height);
  context.fillStyle = run.background.colour;
  xs.forEach((x, row) => {
    const corner = pixelOf([x, ys[row]]).map((pixel) => pixel - BACKGROUND_DOT / 2);
    context.fillRect(...corner, BACKGROUND_DOT, BACKGROUND_DOT);
  });
  const [[left, right], [bottom, top]] = ranges();
  return {
    source: canvas.toDataURL(), layer: "below", sizing: "stretch", xref: "x", yref: "y",
    x: left, y: top, sizex: Math.abs(right - left), sizey: Math.abs(top - bottom),
  };
}

// After a zoom, a pan, a resize or a click on the legend.
function drawView() {
  const hasBackground = run.background.points[0].length && !isHidden("background");
  layout.images = hasBackground ? [backgroundImage()] : [];
  drawScan();
}

function fitToWindow() {
  [layout.width, layout.height] = [map.clientWidth, map.clientHeight];
  // Twice, since the legend may wrap anew, which changes the shape that the ranges were fitted to.
  for (let pass = 0; pass < 2; pass++) {
    [layout.xaxis.range, layout.yaxis.range] = view.wanted.map((limits) => [...limits]);
    drawScan();
  }
  drawView();
}

function pick(identity) {
  if (identity === view.picked) return;
  view.picked = identity;
  drawScan();
}

// The index of the id whose trail or box is at this place in the window, or null.
function trackAt(clientX, clientY) {
  const [pixelOf, area, [rows, trail]] = [projection(), plotArea(), present(tracks, view.scan)];
  const click = [clientX - area.left, clientY - area.top];
  const distanceTo = (point) => Math.hypot(...pixelOf(point).map((pixel, axis) => pixel - click[axis]));
  const isInBox = (row) => outline(tracks, row).length && [0, 1].every((axis) => {
    const sides = outline(tracks, row).map((corner) => pixelOf(corner)[axis]);
    return Math.min(...sides) <= click[axis] && click[axis] <= Math.max(...sides);
  });
  const distances = rows.map((row) => Math.min(
    isInBox(row) ? PICKING_DISTANCE : Infinity, ...pointsOf(tracks, trail(row)).map(distanceTo)));
  const nearest = Math.min(...distances);
  return nearest <= PICKING_DISTANCE && !isHidden("tracks") ? tracks.id[rows[distances.indexOf(nearest)]] : null;
}

// Plotly's own click event needs a hover, which each new scan clears.
function pickOnRelease(press) {
  if (!press.target.matches(".nsewdrag")) return;
  const identity = trackAt(press.clientX, press.clientY);
  document.addEventListener("pointerup", (release) => {
    const isClick = Math.hypot(release.clientX - press.clientX, release.clientY - press.clientY) < 4;
    if (isClick) setTimeout(() => pick(identity)); // once plotly has ended its drag
  }, { once: true });
}

function watchMap() {
  map.on("plotly_relayout", (changes) => {
    if (!Object.keys(changes).some((name) => name.includes("axis."))) return;
    view.wanted = ranges().map((limits) => [...limits]);
    drawView();
  });
  map.on("plotly_restyle", drawView);
  map.addEventListener("pointerdown", pickOnRelease);
  new ResizeObserver(fitToWindow).observe(map);
}
