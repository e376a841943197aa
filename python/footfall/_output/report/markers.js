// Draws the sites of every kind.

const MARKER = 10;
const MOST_LARGE = 30;
// More candidates than this would hide the zones under their rings.
const MOST_RINGS = 600;
const MOST_INVITING = 80;

/** A competitor that one of `ours` would hide is drawn just below it. */
function drawRivals(context, view, rivals, colour, ours) {
  const size = Math.min(Math.max(70 / Math.sqrt(view.count(rivals)), 1.5), 7.5);
  context.globalAlpha = size > 3 ? 1 : 0.55;
  view.each(rivals, (_, x, y) => {
    const over = size > 6 && ours.find((site) => Math.hypot(site.x - x, site.y - y) < 7);
    if (over) y = over.y + over.radius + 4;
    context.beginPath();
    context.moveTo(x, y - size);
    context.lineTo(x + size, y + 0.75 * size);
    context.lineTo(x - size, y + 0.75 * size);
    context.closePath();
    paint(context, colour, "#fff", size > 3 ? 1 : 0);
  });
  context.globalAlpha = 1;
}

/** Where they `invite` a click, a few are drawn larger. Returns the pixels of those. */
function drawUnused(context, view, unused, colour, invite) {
  const count = view.count(unused), side = count > MOST_CIRCLES ? 1.5 : 2;
  const isLarge = invite && count <= MOST_INVITING, large = [];
  context.fillStyle = colour;
  view.each(unused, (_, x, y) => {
    if (count > MOST_RINGS) return context.fillRect(x - side / 2, y - side / 2, side, side);
    context.beginPath();
    context.arc(x, y, isLarge ? 5 : 3.2, 0, 2 * Math.PI);
    paint(context, "#fff", isLarge ? INK : colour, 1.5);
    if (isLarge) large.push({ x, y });
  });
  return large;
}

/** Candidates by their gain, the best on top. They come in falling order. */
function drawGains(context, view, unused, colourOf) {
  const found = [];
  view.each(unused, (i, x, y) => i < unused.gains.length && found.push({ i, x, y }));
  const [across, down] = view.size.map((side) => side * view.scale);
  const area = Math.min(across, view.width) * Math.min(down, view.height);
  const radius = Math.min(Math.max(0.28 * Math.sqrt(area / found.length), 1.5), 9);
  for (const { i, x, y } of found.toReversed()) {
    context.fillStyle = colourOf(i);
    if (found.length > MOST_CIRCLES) {
      context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
    } else {
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      paint(context, colourOf(i), "#42106080", 0.75);
    }
  }
  return found.filter(({ i }) => i < 5).map((site) => ({ ...site, radius: Math.max(radius, 4) }));
}

/** Our sites in sight, weightiest first. A site that the plan opens or closes steps aside from one
 * that would hide it, or from one of the `covered` pixels, and keeps its true place as `from`. Any
 * other shrinks to a dot. */
function placeOurs(view, ours, when, picked, covered = []) {
  const sites = [];
  view.each(ours, (i, x, y) => {
    const rank = ours.ranks[i], closed = when === "after" && ours.after[i] === null;
    if (when === "after" || !rank) sites.push({ i, x, y, rank, closed, name: (ours.labels ?? ours.names)?.[i] });
  });
  const order = ({ i, rank, closed }) => i === picked ? 0 : rank || ours.ranks.length + 2 - closed;
  sites.sort((a, b) => order(a) - order(b));
  const large = [], mostDecisions = view.width * view.height / (6 * MARKER) ** 2;
  const isFree = ({ x, y }) => [...large, ...covered].every((other) => Math.hypot(other.x - x, other.y - y) > 2.1 * MARKER);
  for (const site of sites) {
    const decided = site.rank || site.closed;
    site.large = large.length < (decided ? mostDecisions : MOST_LARGE) && isFree(site);
    const spot = decided && !site.large && large.length < mostDecisions && spotsAround(site, view).find(isFree);
    if (spot) Object.assign(site, { from: [site.x, site.y], large: true }, spot);
    site.radius = site.large ? MARKER : sites.length > 300 ? 3 : 4.5;
    if (site.large) large.push(site);
  }
  return sites;
}

/** Pixels in sight on rings round a site, the nearest first. */
function spotsAround({ x, y }, { width, height }) {
  return [1, 2, 3, 4].flatMap((ring) => Array.from({ length: 8 * ring }, (_, step) => {
    const angle = 2 * Math.PI * step / (8 * ring), reach = 2.5 * MARKER * ring;
    return { x: x + reach * Math.sin(angle), y: y - reach * Math.cos(angle) };
  })).filter((spot) => Math.min(spot.x, spot.y, width - spot.x, height - spot.y) > MARKER);
}

/** A large marker carries its rank. `styleOf` gives a site's fill and the colour of its number. */
function drawOurs(context, sites, styleOf, picked) {
  Object.assign(context, { font: "700 11px system-ui, sans-serif", textAlign: "center" });
  for (const { x, y, from } of sites.filter((site) => site.from)) {
    context.beginPath();
    context.moveTo(x, y);
    context.lineTo(...from);
    paint(context, INK, "#fff", 3.5);
    paint(context, INK, INK, 1.25);
    context.fillRect(from[0] - 2, from[1] - 2, 4, 4);
  }
  for (const site of [...sites.filter((site) => !site.large).reverse(), ...sites.filter((site) => site.large)]) {
    const { i, x, y, rank, radius, closed } = site, half = 0.6 * radius;
    const [fill, number] = styleOf(site);
    if (i === picked) {
      context.beginPath();
      context.arc(x, y, radius + 5, 0, 2 * Math.PI);
      paint(context, "#fff", INK, 2);
    }
    context.beginPath();
    if (closed) {
      for (const side of [-half, half]) {
        context.moveTo(x - half, y - side);
        context.lineTo(x + half, y + side);
      }
      context.lineCap = "round";
      paint(context, fill, "#fff", 0.7 * radius);
      paint(context, fill, fill, 0.35 * radius);
      context.lineCap = "butt";
      continue;
    }
    if (rank) context.arc(x, y, radius, 0, 2 * Math.PI);
    else context.rect(x - half, y - half, 2 * half, 2 * half);
    if (site.large) paint(context, fill, "#fff", 4.5);
    paint(context, fill, INK, site.large ? 1.75 : 1);
    context.fillStyle = number;
    if (rank && site.large) context.fillText(rank, x, y + 0.5);
  }
}

/** Places that the page's author coloured and sized. Later ones lie on top. */
function drawSpots(context, view, spots) {
  view.each(spots, (i, x, y) => {
    context.beginPath();
    context.arc(x, y, spots.radii[i], 0, 2 * Math.PI);
    paint(context, spots.legend[spots.kinds[i]][0], INK, 0.75);
  });
}
