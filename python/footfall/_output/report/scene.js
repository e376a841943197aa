// Draws one state of the map on any canvas.

/** Adds to unpacked data what the drawing needs. */
function prepared(data) {
  const { zones, basemap } = data;
  const meanDemand = zones.demand.reduce((sum, demand) => sum + demand, 0) / zones.demand.length || 1;
  zones.size = zones.demand.map((demand) => Math.min(Math.max(Math.sqrt(demand / meanDemand), 0.35), 2.5));
  // A zone that has a polygon has no dot.
  zones.dots = { x: zones.x.slice(), y: zones.y };
  zones.polygons?.rows.forEach((zone) => { zones.dots.x[zone] = NaN; });
  data.themes = data.colourings ? givenThemes(data) : themesOf(data);
  data.outlines.forEach((outlines, number) => {
    data.themes[`outlines${number}`] = () => ({
      title: outlines.title,
      legend: outlines.fills,
      hint: data.areas && outlines.sites ? "Click one of our sites for its own." : "",
      colours: [zones.polygons ? data.colours.zone : "#55616d"],
      classOf: () => 0,
      describe: () => "",
      outlines,
    });
  });
  data.background = data.colours[basemap.tiles || basemap.lines.length || basemap.water.length ? "land" : "paper"];
  return data;
}

/** `shown` has the `theme`, the `view` (before or after), the `picked` site each layer's switch, and
 * whether the map `invites` clicks on candidates. */
class Scene {
  constructor(data, shown) {
    const showsGains = shown.theme === "gain" && shown.picked < 0;
    const hasToday = !showsGains && !(shown.theme.startsWith("outlines") && shown.picked < 0);
    const moment = hasToday ? shown.view : "after";
    const theme = data.themes[shown.picked < 0 ? shown.theme : "site"](moment, shown.picked);
    const classes = Uint8Array.from(data.zones.x, (_, zone) => theme.classOf(zone));
    Object.assign(this, { data, shown, showsGains, hasToday, moment, theme, classes, sites: [] });
  }

  styleOf({ i, rank, closed }) {
    const { colours, areas, ours } = this.data;
    if (closed) return [colours.closed, INK];
    if (this.shown.theme !== "areas" || this.shown.picked >= 0) return [rank ? colours.new : colours.existing, INK];
    return [areas.shades[areas.leader.breaks.length * (ours.hues[i] + 1)], "#fff"];
  }

  /** Afterwards `sites` has the pixels of our markers. */
  draw(context, view, overTiles) {
    const { data, shown, showsGains, theme, classes } = this;
    const { zones, ours, unused, rivals, basemap, colours } = data;
    // Tiles must show through the zones, while our own streets are drawn over them.
    context.globalAlpha = overTiles ? (showsGains ? 0.35 : 0.7) : 1;
    if (zones.polygons) drawPolygons(context, view, zones.polygons, classes, theme.colours);
    if (theme.outlines) fillOutlines(context, view, theme.outlines);
    context.globalAlpha = 1;
    drawWater(context, view, basemap.water, colours.water);
    context.globalAlpha = theme.outlines ? 0.25 : overTiles ? 0.8 : 1;
    drawDots(context, view, zones, classes, theme.colours);
    context.globalAlpha = 1;
    drawLines(context, view, basemap.lines);
    if (shown.picked >= 0) for (const outlines of data.outlines) strokeOutlines(context, view, outlines, shown.picked);

    let best = [], inviting = [];
    if (showsGains) {
      const { breaks, legend } = data.gain;
      best = drawGains(context, view, unused, (i) => legend[classOf(breaks, unused.gains[i])][0]);
    } else if (shown.unused) inviting = drawUnused(context, view, unused, colours.unused, shown.invites);
    const spots = data.spots && (this.moment === "after" || !data.spots.afterOnly) ? data.spots : null, covered = [];
    if (spots?.afterOnly) view.each(spots, (_, x, y) => covered.push({ x, y }));
    const sites = this.sites = placeOurs(view, ours, this.moment, shown.picked, covered);
    const large = sites.filter((site) => site.large);
    if (shown.rivals) drawRivals(context, view, rivals, colours.rival, sites);
    drawOurs(context, sites, (site) => this.styleOf(site), shown.picked);
    if (spots) drawSpots(context, view, spots);

    const room = new Room(view), named = [];
    for (const { x, y, radius } of [...large, ...best]) room.takeAround(x, y, radius);
    if (spots) view.each(spots, (i, x, y) => spots.labels[i] && named.unshift({ x, y, radius: spots.radii[i], name: spots.labels[i] }));
    for (const { x, y, radius } of named) room.takeAround(x, y, radius);
    const spared = [...inviting];
    if (shown.rivals && view.count(rivals) < 100) view.each(rivals, (_, x, y) => spared.push({ x, y }));
    const gains = best.map((site) => ({ ...site, name: signed(unused.gains[site.i]) }));
    if (showsGains) drawSiteNames(context, room, gains, data.gain.legend.at(-1)[0]);
    else drawSiteNames(context, room, [...named, ...large], INK, spared);
    if (shown.rivals && view.count(rivals) < 100) view.each(rivals, (_, x, y) => room.takeAround(x, y, 4));
    drawPlaceNames(context, view, room, basemap.labels);
    drawScale(context, view, data.mercator?.[1] ?? null);
  }

  /** The legend's keys: the classes, and any outlines of the picked site. */
  keys() {
    const { data, theme, shown } = this;
    const isRound = (!data.zones.polygons || this.showsGains) && !theme.outlines;
    const outlined = data.outlines.filter(({ sites }) => shown.picked >= 0 && sites?.includes(shown.picked));
    return [...keysOf(theme.legend, isRound ? "swatch" : ""), ...outlined.flatMap(({ legend }) => keysOf(legend, "outline"))];
  }

  /** The middle and the reach of nearly all zones where the picked site has more than the faintest colour. */
  tradeArea() {
    const { zones, ours } = this.data, apart = [], x = ours.x[this.shown.picked], y = ours.y[this.shown.picked];
    this.classes.forEach((shade, zone) => shade > 1 && apart.push(Math.hypot(zones.x[zone] - x, zones.y[zone] - y)));
    return [x, y, 1.5 * Float32Array.from(apart).sort()[Math.floor(0.9 * apart.length)]];
  }
}

/** The keys of a legend's classes. */
function keysOf(legend, shape) {
  return legend.map(([colour, words]) => {
    const key = document.createElement("span"), swatch = document.createElement("i");
    swatch.className = shape;
    swatch.style.setProperty("--colour", colour);
    key.append(swatch, words);
    return key;
  });
}
