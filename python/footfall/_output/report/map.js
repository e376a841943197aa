// Unpacks the data, and ties the view, the drawing and the controls together.

const data = JSON.parse(document.getElementById("map-data").textContent);
const { zones, open, unused, rivals } = data;

function unpack(layer, ...columns) {
  for (const column of ["x", "y", ...columns]) {
    const text = atob(layer[column]);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    layer[column] = new Float32Array(bytes.buffer);
  }
}

unpack(zones, "demand", "before", "after");
[open, unused, rivals].forEach((layer) => unpack(layer));
const meanDemand = zones.demand.reduce((sum, demand) => sum + demand, 0) / zones.demand.length || 1;
zones.size = zones.demand.map((demand) => Math.min(Math.max(Math.sqrt(demand / meanDemand), 0.35), 2.5));
const classOf = (share) => data.breaks.filter((limit) => share >= limit).length;
const classes = {
  before: Uint8Array.from(zones.before, classOf),
  after: Uint8Array.from(zones.after, classOf),
};

const canvas = document.getElementById("map");
const context = canvas.getContext("2d");
const tip = document.getElementById("tip");
const shown = { view: "after" };
const view = new View(canvas, data.size, redraw);
let waiting = false;

function redraw() {
  tip.textContent = "";
  if (!waiting) requestAnimationFrame(draw);
  waiting = true;
}

function draw() {
  waiting = false;
  view.measure();
  const ratio = Math.min(window.devicePixelRatio, 2);
  const width = Math.ceil(view.width * ratio), height = Math.ceil(view.height * ratio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  Object.assign(context, { textBaseline: "middle", lineJoin: "round" });
  drawZones(context, view, zones, classes[shown.view], data.classes.map(([colour]) => colour));
  if (shown.unused) drawUnused(context, view, unused, data.colours.unused);
  const ours = placeOpen(view, open, shown.view === "after");
  if (shown.rivals) drawRivals(context, view, rivals, data.colours.rival, ours);
  drawOpen(context, view, ours, data.colours);
  drawScale(context, view, data.mercatorY);
  Object.assign(canvas.dataset, { x: view.x, y: view.y, zoom: view.zoom });
}

const rounded = (value) => value.toLocaleString("en", { maximumFractionDigits: value < 100 ? 2 : 0 });
const percent = (share) => `${(100 * share).toFixed(1)}%`;

function describeZone(i) {
  const today = zones.before[i] > 0 ? ` (today ${percent(zones.before[i])})` : "";
  return `Zone with a demand of ${rounded(zones.demand[i])}\nOur share: ${percent(zones.after[i])}${today}`;
}

function describeOpen(i) {
  return `${open.ranks[i] ? "New" : "Existing"} site\nCaptures ${open.captured[i]} with the plan`;
}

/** Names what is at a pixel: a marker if one is there, otherwise the nearest zone. */
function point(x, y) {
  tip.textContent = "";
  for (const [layer, reach, describe] of [
    [open, 11, describeOpen],
    [rivals, shown.rivals ? 5 : 0, () => "Competitor"],
    [unused, shown.unused ? 5 : 0, () => "Not chosen"],
    [zones, 14, describeZone],
  ]) {
    let found = -1, least = reach * reach;
    view.each(layer, (i, across, down) => {
      const squared = (across - x) ** 2 + (down - y) ** 2;
      if (squared < least) [found, least] = [i, squared];
    });
    if (found < 0) continue;
    tip.textContent = (layer.names ? `${layer.names[found]}\n` : "") + describe(found);
    tip.style.left = `${Math.max(Math.min(x + 14, view.width - tip.offsetWidth - 4), 4)}px`;
    const below = y + 14 + tip.offsetHeight < view.height;
    tip.style.top = `${below ? y + 14 : y - 14 - tip.offsetHeight}px`;
    return;
  }
}

steer(view, point);
canvas.addEventListener("pointerleave", (event) => {
  if (event.pointerType === "mouse") tip.textContent = "";
});
for (const box of document.querySelectorAll("[data-layer]")) {
  shown[box.dataset.layer] = box.checked;
  box.addEventListener("change", () => {
    shown[box.dataset.layer] = box.checked;
    redraw();
  });
}
const switches = document.querySelectorAll("[data-view]");
for (const button of switches) {
  button.addEventListener("click", () => {
    shown.view = button.dataset.view;
    switches.forEach((other) => other.setAttribute("aria-pressed", other === button));
    redraw();
  });
}
for (const button of document.querySelectorAll("[data-site]")) {
  const x = open.x[button.dataset.site], y = open.y[button.dataset.site];
  button.disabled = Number.isNaN(x + y);
  button.addEventListener("click", () => {
    // Close enough that a few hundred zones are in sight.
    view.show(x, y, Math.max(Math.sqrt(zones.x.length / 300), 2));
    canvas.scrollIntoView({ block: "center" });
  });
}
draw();
new ResizeObserver(redraw).observe(canvas);
