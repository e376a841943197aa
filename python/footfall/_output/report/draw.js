// Draws the zones, the markers, their names and the scale bar.

const INK = "#18222d";
const PAPER = "#fbfcfd";
const MARKER = 10;
const KM_PER_DEGREE = 111.195;
// A canvas cannot fill many more circles than this in one frame; pixels are set directly then.
const MOST_CIRCLES = 4000;

function visibleCount(view, layer) {
  let count = 0;
  view.each(layer, () => count++);
  return count;
}

/** Draws the zones in sight, darker classes on top. `classes` has each zone's colour index. */
function drawZones(context, view, zones, classes, colours) {
  const count = visibleCount(view, zones);
  const [across, down] = view.size.map((side) => side * view.scale);
  const area = Math.min(across, view.width) * Math.min(down, view.height);
  const typical = Math.min(Math.max(0.24 * Math.sqrt(area / count), 1.1), 10);
  if (count > MOST_CIRCLES) return stampZones(context, view, zones, classes, colours, typical);
  context.fillStyle = PAPER;
  context.fillRect(0, 0, view.width, view.height);
  const dots = colours.map(() => []);
  view.each(zones, (i, x, y) => dots[classes[i]].push([x, y, typical * zones.size[i]]));
  dots.forEach((group, shade) => {
    for (const [x, y, radius] of group) {
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      paint(context, colours[shade], PAPER, count < 1500 ? 0.6 : 0);
    }
  });
}

let raster = null;

function stampZones(context, view, zones, classes, colours, typical) {
  const { width, height } = context.canvas;
  if (raster?.image.width !== width || raster.image.height !== height) {
    raster = { image: new ImageData(width, height), shades: new Uint8Array(width * height) };
  }
  const { image, shades } = raster;
  const ratio = width / view.width;
  shades.fill(0);
  view.each(zones, (i, across, down) => {
    const x = across * ratio, y = down * ratio, shade = classes[i] + 1;
    const radius = Math.max(typical * zones.size[i] * ratio, 0.75);
    const lastRow = Math.min(Math.floor(y + radius), height - 1);
    for (let row = Math.max(Math.ceil(y - radius), 0); row <= lastRow; row++) {
      const half = Math.sqrt(Math.max(radius * radius - (row - y) * (row - y), 0));
      const last = row * width + Math.min(Math.floor(x + half), width - 1);
      for (let at = row * width + Math.max(Math.ceil(x - half), 0); at <= last; at++) {
        if (shades[at] < shade) shades[at] = shade;
      }
    }
  });
  const bytes = [PAPER, ...colours].flatMap((hex) =>
    [...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)), 255]);
  const palette = new Uint32Array(Uint8Array.from(bytes).buffer);
  const pixels = new Uint32Array(image.data.buffer);
  for (let at = 0; at < pixels.length; at++) pixels[at] = palette[shades[at]];
  context.putImageData(image, 0, 0);
}

function paint(context, fill, stroke, lineWidth) {
  Object.assign(context, { fillStyle: fill, strokeStyle: stroke, lineWidth });
  context.fill();
  if (lineWidth) context.stroke();
}

/** A competitor that one of `ours` would hide is drawn just below it. */
function drawRivals(context, view, rivals, colour, ours) {
  const size = Math.min(Math.max(70 / Math.sqrt(visibleCount(view, rivals)), 1.5), 7.5);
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

function drawUnused(context, view, unused, colour) {
  const crowded = visibleCount(view, unused) > MOST_CIRCLES;
  context.fillStyle = colour;
  view.each(unused, (_, x, y) => {
    if (crowded) return context.fillRect(x - 0.75, y - 0.75, 1.5, 1.5);
    context.beginPath();
    context.arc(x, y, 3.2, 0, 2 * Math.PI);
    paint(context, "#fff", colour, 1.5);
  });
}

/** Our sites in sight, best first. One that would crowd a better one shrinks to a dot. */
function placeOpen(view, open, withNew) {
  const sites = [];
  view.each(open, (i, x, y) => {
    if (withNew || !open.ranks[i]) sites.push({ x, y, rank: open.ranks[i], name: open.names?.[i] });
  });
  sites.sort((a, b) => (a.rank || open.ranks.length + 1) - (b.rank || open.ranks.length + 1));
  const large = [];
  for (const site of sites) {
    site.large = large.length < 30 &&
      large.every((other) => Math.hypot(other.x - site.x, other.y - site.y) > 1.8 * MARKER);
    site.radius = site.large ? MARKER : 4.5;
    if (site.large) large.push(site);
  }
  return sites;
}

/** A large marker carries its rank, and its name where there is room. */
function drawOpen(context, view, sites, colours) {
  const large = sites.filter((site) => site.large);
  Object.assign(context, { font: "700 11px system-ui, sans-serif", textAlign: "center" });
  for (const { x, y, rank, radius } of [...sites.filter((site) => !site.large), ...large]) {
    context.beginPath();
    if (rank) context.arc(x, y, radius, 0, 2 * Math.PI);
    else context.rect(x - 0.6 * radius, y - 0.6 * radius, 1.2 * radius, 1.2 * radius);
    paint(context, rank ? colours.new : colours.existing, INK, radius < MARKER ? 1 : 1.75);
    context.fillStyle = INK;
    if (rank && radius === MARKER) context.fillText(rank, x, y + 0.5);
  }
  drawNames(context, view, large);
}

function drawNames(context, view, sites) {
  Object.assign(context, { font: "600 13px system-ui, sans-serif", textAlign: "left" });
  const taken = sites.map(({ x, y }) => [x - MARKER, y - MARKER, x + MARKER, y + MARKER]);
  const free = (a) => a[0] > 0 && a[1] > 0 && a[2] < view.width && a[3] < view.height &&
    taken.every((b) => a[2] < b[0] || a[0] > b[2] || a[3] < b[1] || a[1] > b[3]);
  for (const { x, y, name = "" } of sites) {
    const text = name.length > 30 ? `${[...name].slice(0, 28).join("")}…` : name;
    const width = context.measureText(text).width;
    const gap = MARKER + 4;
    const box = [[gap, 0], [-gap - width, 0], [-width / 2, -gap - 6], [-width / 2, gap + 6]]
      .map(([right, down]) => [x + right, y + down - 8, x + right + width, y + down + 8])
      .find(free);
    if (!box) continue;
    taken.push(box);
    context.fillStyle = "#ffffffdd";
    context.fillRect(box[0] - 2, box[1], width + 4, 16);
    context.fillStyle = INK;
    context.fillText(text, box[0], box[1] + 9);
  }
}

/** The bar is true at the middle of the view. Plain x and y have no unit to name. */
function drawScale(context, view, mercatorY) {
  const unit = mercatorY === null ? 1 : KM_PER_DEGREE / Math.cosh((mercatorY + view.y) * Math.PI / 180);
  const most = 120 * unit / view.scale;
  const power = 10 ** Math.floor(Math.log10(most));
  const length = power * [5, 2, 1, 0.5].find((step) => step * power <= most);
  const text = length.toLocaleString("en", { maximumSignificantDigits: 1 }) + (mercatorY === null ? "" : " km");
  Object.assign(context, { font: "12px system-ui, sans-serif", textAlign: "left" });
  Object.assign(context, { fillStyle: INK, strokeStyle: PAPER, lineWidth: 3 });
  context.fillRect(14, view.height - 14, length / unit * view.scale, 2);
  context.strokeText(text, 14, view.height - 24);
  context.fillText(text, 14, view.height - 24);
}
