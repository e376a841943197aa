// Ties the data, the view, the drawing and the controls together.

const element = (id) => document.getElementById(id);
const named = (layer, i, words) => (layer.names ? `${layer.names[i]}\n` : "") + words;

/** The map in the markup of `map_section.py`. `load` gives it other data on the same frame. */
class PlanMap {
  constructor(data) {
    this.shown = { theme: data.colourings ? "0" : "share", view: "after", picked: -1 };
    for (const box of document.querySelectorAll("[data-layer]")) this.shown[box.dataset.layer] = box.checked;
    this.view = new View(data, (context) => this.draw(context));
    this.listen();
    this.load(data);
    this.view.drawNow();
  }

  load(data) {
    this.data = prepared(data);
    element("map").style.background = data.background;
    this.update({ picked: -1 });
  }

  draw(context) {
    this.scene.draw(context, this.view, Boolean(this.data.basemap.tiles));
  }

  /** Makes a change to what is shown, and brings the whole section up to date. */
  update(change) {
    const { data: { zones, ours }, shown } = this;
    const { theme, showsGains, hasToday, moment } = this.scene = new Scene(this.data, Object.assign(shown, change));
    element("map-title").textContent = theme.title;
    element("classes").replaceChildren(...this.scene.keys());
    const dots = zones.polygons ? "" : `Each ${showsGains ? "grey " : ""}dot is a zone, sized by its demand.`;
    element("hint").textContent = `${theme.hint} ${dots}`;
    for (const name of ["theme", "view"]) {
      for (const button of document.querySelectorAll(`[data-${name}]`)) {
        const pressed = name === "view" ? moment : shown.picked < 0 && shown.theme;
        button.setAttribute("aria-pressed", button.dataset[name] === pressed);
        button.disabled = name === "view" && !hasToday;
      }
    }
    element("next-sites")?.toggleAttribute("hidden", !showsGains);
    element("unused-key")?.toggleAttribute("hidden", showsGains);
    element("picked").hidden = shown.picked < 0;
    if (shown.picked >= 0) element("picked").firstChild.textContent = named(ours, shown.picked, this.describeOurs(shown.picked));
    element("tip").textContent = "";
    this.view.redraw();
  }

  describeOurs(i) {
    const { ours } = this.data, today = ours.before[i], planned = ours.after[i];
    if (ours.notes) return ours.notes[i];
    if (planned === null) return `Closed by the plan\nCaptures ${today} today`;
    if (today === null) return `New site\nCaptures ${planned} with the plan`;
    return `Existing site\nCaptures ${planned} with the plan (today ${today})`;
  }

  describeUnused(i) {
    const { unused, gain } = this.data;
    if (!gain) return "Not chosen";
    if (i >= unused.gains.length) return "Excluded";
    return `Not chosen\nOpening it too: ${signed(unused.gains[i])} in ${gain.unit}`;
  }

  /** Which of our sites has its marker at a pixel, or -1. A large marker lies over the dots. */
  siteAt(x, y) {
    const apart = (site) => Math.hypot(site.x - x, site.y - y);
    const near = this.scene.sites.filter((site) => apart(site) < 13).sort((a, b) => apart(a) - apart(b));
    return (near.find((site) => site.large && apart(site) < 0.7 * site.radius) ?? near[0])?.i ?? -1;
  }

  zoneAt(x, y) {
    const { data: { zones }, view } = this;
    const inside = zones.polygons?.rowAt(...view.placeAt(x, y)) ?? -1;
    return inside < 0 ? view.nearest(zones.dots, x, y, 14) : inside;
  }

  /** Names what is at a pixel: a marker if one is there, otherwise the zone. */
  point({ x, y }) {
    const { data: { zones, ours, rivals, unused, spots, areas }, view, shown, scene } = this;
    const site = this.siteAt(x, y), tip = element("tip");
    element("map").style.cursor = site < 0 || !areas ? "" : "pointer";
    tip.textContent = "";
    for (const [layer, find, describe] of [
      [spots, () => spots ? view.nearest(spots, x, y, 10) : -1, (i) => spots.notes[i]],
      [ours, () => site, (i) => this.describeOurs(i)],
      [rivals, () => view.nearest(rivals, x, y, shown.rivals ? 5 : 0), () => "Competitor"],
      [unused, () => view.nearest(unused, x, y, scene.showsGains ? 12 : shown.unused ? 5 : 0), (i) => this.describeUnused(i)],
      [zones, () => this.zoneAt(x, y), (i) => `Zone with a demand of ${rounded(zones.demand[i])}\n${scene.theme.describe(i)}`],
    ]) {
      const found = find();
      if (found < 0) continue;
      return this.showTip({ x, y }, named(layer, found, describe(found)));
    }
  }

  showTip({ x, y }, text) {
    const { view } = this, tip = element("tip");
    tip.textContent = text;
    tip.style.left = `${Math.max(Math.min(x + 14, view.width - tip.offsetWidth - 4), 4)}px`;
    const below = y + 14 + tip.offsetHeight < view.height;
    tip.style.top = `${below ? y + 14 : y - 14 - tip.offsetHeight}px`;
  }

  /** Shows one site's share. A new site has none today, and a closed one none with the plan. */
  pickSite(i) {
    const { ours, areas } = this.data;
    const view = ours.ranks[i] ? "after" : ours.after[i] === null ? "before" : this.shown.view;
    if (areas) this.update({ picked: i, view });
  }

  click(pixel) {
    const site = this.siteAt(pixel.x, pixel.y);
    if (site < 0 || !this.data.areas) this.point(pixel);
    else this.pickSite(site === this.shown.picked ? -1 : site);
  }

  /** Goes to a place, `zoom` times as close as the first view. */
  visit(layer, i, zoom = Math.max(Math.sqrt(this.data.zones.x.length / 300), 1)) {
    const x = layer.x[i], y = layer.y[i];
    if (!Number.isNaN(x + y)) this.view.show(x, y, zoom);
    element("frame").scrollIntoView({ block: "center" });
  }

  visitSite(i) {
    const { data: { ours, zones, areas }, view } = this;
    if (!areas) return this.visit(ours, i);
    this.pickSite(i);
    const fitting = Math.min(view.width, view.height) / (2 * this.scene.tradeArea()[2]) / (view.scale / view.zoom);
    this.visit(ours, i, Math.min(Math.max(fitting || 1, 1), Math.sqrt(zones.x.length / 30 + 1)));
  }

  listen() {
    const { view } = this;
    view.map.on("mousemove", (event) => event.originalEvent.buttons || this.point(event.containerPoint));
    view.map.on("mouseout movestart", () => { element("tip").textContent = ""; });
    view.map.on("click", ({ containerPoint }) => this.click(containerPoint));
    element("map").addEventListener("keydown", ({ key, ctrlKey, metaKey, altKey }) => {
      if (key === "Escape") this.pickSite(-1);
      if (key === "0" && !(ctrlKey || metaKey || altKey)) view.home();
    });
    const actions = {
      "#zoom-in": () => view.map.zoomIn(),
      "#zoom-out": () => view.map.zoomOut(),
      "#zoom-home": () => view.home(),
      "#picked button": () => this.pickSite(-1),
      "[data-theme]": ({ dataset }) => this.update({ theme: dataset.theme, picked: -1 }),
      "[data-view]": ({ dataset }) => this.update({ view: dataset.view }),
      "[data-layer]": (box) => this.update({ [box.dataset.layer]: box.checked }),
      "[data-candidate]": ({ dataset }) => this.visit(this.data.unused, Number(dataset.candidate)),
      "[data-spot]": ({ dataset }) => this.visit(this.data.spots, Number(dataset.spot)),
      "[data-site]": ({ dataset }) => this.visitSite(Number(dataset.site)),
    };
    document.addEventListener("click", (event) => {
      for (const [selector, act] of Object.entries(actions)) {
        const target = event.target.closest(selector);
        if (target) act(target);
      }
    });
  }
}
