// The player: the clock, its controls, and the counts against time.

const [slider, playButton, speedChoice] = ["slider", "play", "speed"].map(byId);

const LEAST_SCANS_A_SECOND = 5;

const player = { time: times[0], scan: -1, isPlaying: false, isHeld: false, isPreview: false };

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
  drawScan(scan);
}

function setPlaying(isPlaying) {
  if (isPlaying && (player.isPreview || player.scan === times.length - 1)) seek(times[0]);
  player.isPlaying = isPlaying;
  playButton.textContent = isPlaying ? "Pause" : "Play";
}

function tick(before, now) {
  // A redraw would end a drag of the map, and move the slider from under the pointer. The longest
  // step keeps a hidden tab from skipping ahead.
  if (player.isPlaying && !player.isHeld) {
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
  const traces = [counts(run.points, run.detections, LIGHT_GREY), counts("tracks", tracks, "#1f77b4")];
  Plotly.newPlot("counts", traces, {
    margin: MARGIN,
    legend: { ...layout.legend },
    hovermode: "x unified",
    xaxis: { title: { text: run.timeLabel }, range: [times[0], times.at(-1)], fixedrange: true, zeroline: false },
    yaxis: { title: { text: "count" }, rangemode: "tozero", fixedrange: true },
  }, { responsive: true, displayModeBar: false });
  byId("counts").on("plotly_click", ({ points }) => seek(points[0].x));
}

function onKey(event) {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (event.key === "Escape") pick(null);
  if (event.altKey || !(step || event.key === " ")) return;
  event.preventDefault(); // or the menu of speeds would take the key too, while it has the focus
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
for (const held of [map, slider]) held.addEventListener("pointerdown", () => { player.isHeld = true; });
for (const end of ["pointerup", "pointercancel"]) {
  document.addEventListener(end, () => { player.isHeld = false; });
}
drawCounts();
// The first scan has no track yet, so the page opens on the fullest, and plays from the start.
seek(times[run.fullest]);
player.isPreview = true;
watchMap();
requestAnimationFrame((now) => tick(now, now));
