// Draws what lies under the markers: water, zones and streets.

const INK = "#18222d";
// A canvas cannot fill many more circles than this in one frame; pixels are set directly then.
const MOST_CIRCLES = 4000;

function paint(context, fill, stroke, lineWidth) {
  Object.assign(context, { fillStyle: fill, strokeStyle: stroke, lineWidth });
  context.fill();
  if (lineWidth) context.stroke();
}

/** Calls finish(row, pixels across) with the context's path set to each polygon in sight. */
function eachPolygon(context, view, rings, finish) {
  const [left, bottom, right, top] = view.bounds, { boxes, rows } = rings;
  let size = 0;
  context.beginPath();
  for (let ring = 0; ring < rings.count; ring++) {
    if (rings.meets(ring, left, bottom, right, top)) {
      const at = 4 * ring;
      size = Math.max(size, (boxes[at + 2] - boxes[at] + boxes[at + 3] - boxes[at + 1]) * view.scale / 2);
      view.trace(context, rings, ring);
    }
    if (size && rows[ring + 1] !== rows[ring]) {
      finish(rows[ring], size);
      context.beginPath();
      size = 0;
    }
  }
}

function drawWater(context, view, bodies, colour) {
  context.fillStyle = colour;
  for (const rings of bodies) eachPolygon(context, view, rings, () => context.fill("evenodd"));
}

function drawPolygons(context, view, rings, classes, colours) {
  eachPolygon(context, view, rings, (zone, size) => {
    const colour = colours[classes[zone]];
    context.fillStyle = colour;
    context.fill("evenodd");
    // A border would be all that showed of a small zone, so it only closes the seams there.
    context.strokeStyle = size > 9 ? "#ffffffb0" : colour;
    context.lineWidth = size > 60 ? 1 : 0.6;
    context.stroke();
  });
}

/** Draws the zones that are points, later classes on top. `classes` has each one's colour index. */
function drawDots(context, view, zones, classes, colours) {
  const count = view.count(zones.dots);
  if (!count) return;
  const [across, down] = view.size.map((side) => side * view.scale);
  const area = Math.min(across, view.width) * Math.min(down, view.height);
  const typical = Math.min(Math.max(0.27 * Math.sqrt(area / view.count(zones)), 1.1), 14);
  if (count > MOST_CIRCLES) return stampZones(context, view, zones, classes, colours, typical);
  const dots = colours.map(() => []);
  view.each(zones.dots, (i, x, y) => dots[classes[i]].push([x, y, typical * zones.size[i]]));
  dots.forEach((group, shade) => {
    for (const [x, y, radius] of group) {
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      paint(context, colours[shade], "#fff", count < 1500 ? 0.6 : 0);
    }
  });
}

let raster = null;

function stampZones(context, view, zones, classes, colours, typical) {
  const { width, height } = context.canvas;
  if (raster?.image.width !== width || raster.image.height !== height) {
    raster = { image: new ImageData(width, height), shades: new Uint8Array(width * height) };
    raster.canvas = Object.assign(document.createElement("canvas"), { width, height });
  }
  const { image, shades } = raster;
  const ratio = width / view.width;
  shades.fill(0);
  view.each(zones.dots, (i, across, down) => {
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
  const bytes = colours.flatMap((hex) =>
    [...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)), 255]);
  const palette = new Uint32Array(Uint8Array.from([0, 0, 0, 0, ...bytes]).buffer);
  const pixels = new Uint32Array(image.data.buffer);
  for (let at = 0; at < pixels.length; at++) pixels[at] = palette[shades[at]];
  raster.canvas.getContext("2d").putImageData(image, 0, 0);
  context.drawImage(raster.canvas, 0, 0, view.width, view.height);
}

function drawLines(context, view, lines) {
  const [left, bottom, right, top] = view.bounds;
  const widening = Math.min(Math.sqrt(view.zoom * Math.min(view.width, view.height) / 600), 3);
  for (const { paths, style: [strokeStyle, width] } of lines) {
    Object.assign(context, { strokeStyle, lineWidth: width * widening });
    context.beginPath();
    for (let path = 0, traced = 0; path < paths.count; path++) {
      if (!paths.meets(path, left, bottom, right, top)) continue;
      view.trace(context, paths, path);
      // One path of a whole city is far slower to stroke than its pieces.
      if (++traced % 200) continue;
      context.stroke();
      context.beginPath();
    }
    context.stroke();
  }
}

/** Sets the context's path to the rings in sight whose rows are `wanted`. */
function traceRows(context, view, rings, wanted) {
  const [left, bottom, right, top] = view.bounds;
  context.beginPath();
  rings.rows.forEach((row, ring) => wanted(row) && rings.meets(ring, left, bottom, right, top) && view.trace(context, rings, ring));
}

/** One path for each kind, so that overlaps merge. */
function fillOutlines(context, view, { polygons, kinds, fills }) {
  for (let kind = fills.length - 1; kind >= 0; kind--) {
    traceRows(context, view, polygons, (row) => kinds[row] === kind);
    context.fillStyle = fills[kind][0];
    context.fill("nonzero");
  }
}

/** One site's own, with a white edge so that they show on any colour. */
function strokeOutlines(context, view, { polygons, kinds, legend, sites }, site) {
  legend.forEach(([colour], kind) => {
    traceRows(context, view, polygons, (row) => kinds[row] === kind && sites?.[row] === site);
    for (const [strokeStyle, lineWidth] of [["#ffffffc0", 3.6], [colour, 1.6]]) {
      Object.assign(context, { strokeStyle, lineWidth }).stroke();
    }
  });
}
