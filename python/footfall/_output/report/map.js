// Ties the data, the view, the drawing and the controls together.

const element = (id) => document.getElementById(id);
const data = await unpack(JSON.parse(element("map-data").textContent));
const { zones, ours, unused, rivals, basemap, colours } = data;
const hasGround = Boolean(basemap.tiles || basemap.lines.length || basemap.water.length);

const meanDemand = zones.demand.reduce((sum, demand) => sum + demand, 0) / zones.demand.length || 1;
zones.size = zones.demand.map((demand) => Math.min(Math.max(Math.sqrt(demand / meanDemand), 0.35), 2.5));
// A zone that has a polygon has no dot.
zones.dots = { x: zones.x.slice(), y: zones.y };
zones.polygons?.rows.forEach((zone) => { zones.dots.x[zone] = NaN; });

const themes = themesOf(data);
const tip = element("tip");
const shown = { theme: "share", view: "after", picked: -1 };
let theme, classes;
element("map").style.background = hasGround ? colours.land : colours.paper;
const view = new View(data, draw);

const showsGains = () => shown.theme === "gain" && shown.picked < 0;
const moment = () => showsGains() ? "after" : shown.view;

function styleOf({ i, rank, closed }) {
  if (closed) return [colours.closed, INK];
  if (shown.theme !== "areas" || shown.picked >= 0) return [rank ? colours.new : colours.existing, INK];
  return [data.areas.shades[data.areas.leader.breaks.length * (ours.hues[i] + 1)], "#fff"];
}

function draw(context) {
  // Tiles must show through the zones, while our own streets are drawn over them.
  context.globalAlpha = basemap.tiles ? (showsGains() ? 0.35 : 0.7) : 1;
  if (zones.polygons) drawPolygons(context, view, zones.polygons, classes, theme.colours);
  context.globalAlpha = 1;
  drawWater(context, view, basemap.water, colours.water);
  context.globalAlpha = basemap.tiles ? 0.8 : 1;
  drawDots(context, view, zones, classes, theme.colours);
  context.globalAlpha = 1;
  drawLines(context, view, basemap.lines);

  let best = [];
  if (showsGains()) {
    const { breaks, legend } = data.gain;
    best = drawGains(context, view, unused, (i) => legend[classOf(breaks, unused.gains[i])][0]);
  } else if (shown.unused) drawUnused(context, view, unused, colours.unused);
  const sites = placeOurs(view, ours, moment(), shown.picked);
  const large = sites.filter((site) => site.large);
  if (shown.rivals) drawRivals(context, view, rivals, colours.rival, sites);
  drawOurs(context, sites, styleOf, shown.picked);

  const room = new Room(view);
  for (const { x, y, radius } of [...large, ...best]) room.takeAround(x, y, radius);
  const gains = best.map((site) => ({ ...site, name: signed(unused.gains[site.i]) }));
  drawSiteNames(context, room, gains, data.gain.legend.at(-1)[0]);
  if (!showsGains()) drawSiteNames(context, room, large);
  if (shown.rivals && view.count(rivals) < 100) view.each(rivals, (_, x, y) => room.takeAround(x, y, 4));
  drawPlaceNames(context, view, room, basemap.labels);
  drawScale(context, view, data.mercator?.[1] ?? null);
}

/** Makes a change to what is shown, and brings the whole section up to date. */
function update(change) {
  Object.assign(shown, change);
  theme = themes[shown.picked < 0 ? shown.theme : "site"](moment(), shown.picked);
  classes = Uint8Array.from(zones.x, (_, zone) => theme.classOf(zone));
  element("map-title").textContent = theme.title;
  element("classes").replaceChildren(...theme.legend.map(([colour, words]) => {
    const key = document.createElement("span"), swatch = document.createElement("i");
    swatch.className = zones.polygons && !showsGains() ? "" : "swatch";
    swatch.style.setProperty("--colour", colour);
    key.append(swatch, words);
    return key;
  }));
  const dots = zones.polygons ? "" : `Each ${showsGains() ? "grey " : ""}dot is a zone, sized by its demand.`;
  element("hint").textContent = `${theme.hint} ${dots}`;
  for (const name of ["theme", "view"]) {
    for (const button of document.querySelectorAll(`[data-${name}]`)) {
      const pressed = name === "view" ? moment() : shown.picked < 0 && shown.theme;
      button.setAttribute("aria-pressed", button.dataset[name] === pressed);
      button.disabled = name === "view" && showsGains();
    }
  }
  element("next-sites").hidden = !showsGains();
  element("unused-key")?.toggleAttribute("hidden", showsGains());
  element("picked").hidden = shown.picked < 0;
  if (shown.picked >= 0) element("picked").firstChild.textContent = named(ours, shown.picked, describeOurs);
  tip.textContent = "";
  view.redraw();
}

const named = (layer, i, describe) => (layer.names ? `${layer.names[i]}\n` : "") + describe(i);

function describeOurs(i) {
  const today = ours.before[i], planned = ours.after[i];
  if (planned === null) return `Closed by the plan\nCaptures ${today} today`;
  if (today === null) return `New site\nCaptures ${planned} with the plan`;
  return `Existing site\nCaptures ${planned} with the plan (today ${today})`;
}

function describeUnused(i) {
  if (i >= unused.gains.length) return "Excluded";
  return `Not chosen\nOpening it too: ${signed(unused.gains[i])} in ${data.gain.unit}`;
}

const siteAt = (x, y) => view.nearest(ours, x, y, 13, (i) => moment() === "after" || !ours.ranks[i]);

function zoneAt(x, y) {
  const inside = zones.polygons?.rowAt(...view.placeAt(x, y)) ?? -1;
  return inside < 0 ? view.nearest(zones.dots, x, y, 14) : inside;
}

/** Names what is at a pixel: a marker if one is there, otherwise the zone. */
function point({ x, y }) {
  const site = siteAt(x, y);
  element("map").style.cursor = site < 0 ? "" : "pointer";
  tip.textContent = "";
  for (const [layer, find, describe] of [
    [ours, () => site, describeOurs],
    [rivals, () => view.nearest(rivals, x, y, shown.rivals ? 5 : 0), () => "Competitor"],
    [unused, () => view.nearest(unused, x, y, showsGains() ? 12 : shown.unused ? 5 : 0), describeUnused],
    [zones, () => zoneAt(x, y), (i) => `Zone with a demand of ${rounded(zones.demand[i])}\n${theme.describe(i)}`],
  ]) {
    const found = find();
    if (found < 0) continue;
    tip.textContent = named(layer, found, describe);
    tip.style.left = `${Math.max(Math.min(x + 14, view.width - tip.offsetWidth - 4), 4)}px`;
    const below = y + 14 + tip.offsetHeight < view.height;
    tip.style.top = `${below ? y + 14 : y - 14 - tip.offsetHeight}px`;
    return;
  }
}

/** A new site has no share today. */
const pickSite = (i) => update({ picked: i, view: ours.ranks[i] ? "after" : shown.view });

view.map.on("mousemove", (event) => event.originalEvent.buttons || point(event.containerPoint));
view.map.on("mouseout movestart", () => { tip.textContent = ""; });
view.map.on("click", ({ containerPoint }) => {
  const site = siteAt(containerPoint.x, containerPoint.y);
  if (site < 0) point(containerPoint);
  else pickSite(site === shown.picked ? -1 : site);
});
element("map").addEventListener("keydown", ({ key, ctrlKey, metaKey, altKey }) => {
  if (key === "Escape") pickSite(-1);
  if (key === "0" && !(ctrlKey || metaKey || altKey)) view.home();
});

function onClick(selector, act) {
  for (const target of document.querySelectorAll(selector)) target.addEventListener("click", () => act(target));
}

/** Goes to a place, `zoom` times as close as the first view. */
function visit(layer, i, zoom) {
  const x = layer.x[i], y = layer.y[i];
  if (!Number.isNaN(x + y)) view.show(x, y, zoom);
  element("frame").scrollIntoView({ block: "center" });
}

/** The zoom that holds nearly all zones where the picked site has more than the faintest colour. */
function tradeAreaZoom() {
  const apart = [], x = ours.x[shown.picked], y = ours.y[shown.picked];
  classes.forEach((shade, zone) => shade > 1 && apart.push(Math.hypot(zones.x[zone] - x, zones.y[zone] - y)));
  const reach = Float32Array.from(apart).sort()[Math.floor(0.9 * apart.length)];
  const fitting = Math.min(view.width, view.height) / (3 * reach) / (view.scale / view.zoom);
  return Math.min(Math.max(fitting || 1, 1), Math.sqrt(zones.x.length / 30 + 1));
}

onClick("#zoom-in", () => view.map.zoomIn());
onClick("#zoom-out", () => view.map.zoomOut());
onClick("#zoom-home", () => view.home());
onClick("#picked button", () => pickSite(-1));
onClick("[data-theme]", ({ dataset }) => update({ theme: dataset.theme, picked: -1 }));
onClick("[data-view]", ({ dataset }) => update({ view: dataset.view }));
onClick("[data-layer]", (box) => update({ [box.dataset.layer]: box.checked }));
onClick("[data-candidate]", ({ dataset }) => visit(unused, Number(dataset.candidate), Math.max(Math.sqrt(zones.x.length / 300), 1)));
onClick("[data-site]", ({ dataset }) => {
  pickSite(Number(dataset.site));
  visit(ours, shown.picked, tradeAreaZoom());
});
window.addEventListener("beforeprint", () => view.drawNow());
for (const box of document.querySelectorAll("[data-layer]")) shown[box.dataset.layer] = box.checked;
update({});
view.drawNow();
