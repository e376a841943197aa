// The report's map, with the marks of the user's choices, and clicks that change the plan.

const REQUIRED = "#0b7a46";
const MOUSE_REACH = 12, FINGER_REACH = 22;
// An arrow key moves the map by 80 pixels, and no spot lies farther than this from every step.
const KEY_REACH = 57;

/** `onSpot` gets the id of what is at a clicked pixel, or null, and the coordinates there. */
class LiveMap extends PlanMap {
  /** `ground` is the part of the data that no plan changes. */
  static async of(ground, state, onSpot) {
    const fixed = await unpack(ground);
    const map = new LiveMap(await LiveMap.joined(fixed, state));
    return Object.assign(map, { fixed, onSpot });
  }

  static async joined(fixed, state) {
    const own = await unpack(state.map);
    return { ...fixed, ...own, zones: { ...fixed.zones, ...own.zones }, state };
  }

  /** The site whose trade area is shown stays so, while it is one of ours. */
  async follow(state) {
    const data = await LiveMap.joined(this.fixed, state), picked = this.data.ours.ids[this.shown.picked];
    const changed = data.state.objective !== this.data.state.objective;
    this.load(data);
    if (changed) this.update({ view: "after" });
    if (picked !== undefined) this.pickSite(data.ours.ids.indexOf(picked));
  }

  /** The layer and the index of a site or an added rival. */
  locate(id) {
    const { ours, unused, spots, state } = this.data;
    for (const [layer, ids] of [[ours, ours.ids], [unused, unused.ids], [spots, state.rivals]]) {
      const i = ids.indexOf(id);
      if (i >= 0) return [layer, i];
    }
    return [];
  }

  draw(context) {
    super.draw(context);
    const { data: { ours, unused, spots, state }, view, scene } = this;
    const required = new Set(state.required), banned = new Set(state.banned);
    const mark = (id, x, y, radius) => {
      if (required.has(id)) ring(context, x, y, radius + 3, REQUIRED);
      if (banned.has(id)) ring(context, x, y, radius + 3, this.data.colours.closed, true);
      if (id === state.selected) ring(context, x, y, radius + (required.has(id) || banned.has(id) ? 6.5 : 4), INK);
    };
    for (const { i, x, y, radius } of scene.sites) mark(ours.ids[i], x, y, radius);
    view.each(unused, (i, x, y) => mark(unused.ids[i], x, y, 4.5));
    if (spots && scene.moment === "after") view.each(spots, (i, x, y) => mark(state.rivals[i], x, y, spots.radii[i]));
  }

  /** The id of the nearest marker that is drawn within `reach` pixels, or null. */
  idAt(x, y, reach) {
    const { data: { ours, unused, spots, state }, view, scene, shown } = this;
    let found = null, least = reach;
    // The distance counts from a marker's edge, so that a candidate beside a large one is in reach.
    const offer = (id, across, down, radius) => {
      const apart = Math.hypot(across - x, down - y) - radius;
      if (apart < least) [found, least] = [id, apart];
    };
    if (shown.unused || scene.showsGains) view.each(unused, (i, across, down) => offer(unused.ids[i], across, down, 3));
    for (const site of scene.sites) offer(ours.ids[site.i], site.x, site.y, site.radius);
    if (spots) view.each(spots, (i, across, down) => offer(state.rivals[i], across, down, spots.radii[i]));
    return found;
  }

  /** Says what a click at a pixel would act on. */
  point(pixel, reach = MOUSE_REACH) {
    const id = this.idAt(pixel.x, pixel.y, reach), [layer, i] = this.locate(id);
    if (layer) {
      const { ours, unused } = this.data;
      const words = layer === ours ? this.describeOurs(i) : layer === unused ? this.describeUnused(i) : layer.notes[i];
      this.showTip(pixel, named(layer, i, words));
    } else super.point(pixel);
    element("map").style.cursor = layer ? "pointer" : "";
  }

  click({ x, y }, reach = matchMedia("(pointer: coarse)").matches ? FINGER_REACH : MOUSE_REACH) {
    this.onSpot(this.idAt(x, y, reach), this.coordinatesAt(x, y));
  }

  /** As the tables have them, and no finer than a pixel can say. */
  coordinatesAt(across, down) {
    const { view, data } = this, [x, y] = view.placeAt(across, down);
    const digits = Math.min(Math.max(Math.ceil(Math.log10(view.scale)) + 1, 0), 12);
    const { lng, lat } = view.latLng(x, y).wrap();
    return (data.mercator ? [lng, lat] : [data.middle[0] + x, data.middle[1] + y]).map((value) => Number(value.toFixed(digits)));
  }

  /** Brings a site or an added rival into sight. */
  reveal(id) {
    const [layer, i] = this.locate(id), [left, bottom, right, top] = this.view.bounds;
    if (!layer) return;
    const x = layer.x[i], y = layer.y[i];
    if (x < left || x > right || y < bottom || y > top) this.view.show(x, y, this.view.zoom);
  }

  get middle() {
    return { x: this.view.width / 2, y: this.view.height / 2 };
  }

  listen() {
    super.listen();
    this.shown.invites = true;
    element("map").ariaLabel += " Enter clicks in its middle.";
    this.view.map.on("moveend", () => requestAnimationFrame(() => {
      if (element("map").matches(":focus-visible")) this.point(this.middle, KEY_REACH);
    }));
    element("map").addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      this.click(this.middle, KEY_REACH);
    });
  }
}

function ring(context, x, y, radius, colour, struck = false) {
  context.beginPath();
  context.arc(x, y, radius, 0.75 * Math.PI, 2.75 * Math.PI);
  if (struck) context.lineTo(x + 0.707 * radius, y - 0.707 * radius);
  for (const [strokeStyle, lineWidth] of [["#fff", 3.5], [colour, 2.25]]) Object.assign(context, { strokeStyle, lineWidth }).stroke();
}
