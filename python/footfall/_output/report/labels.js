// Writes names where there is room, and the scale bar.

const KM_PER_DEGREE = 111.195;
// A name is written again only this many pixels from itself.
const REPEAT_PIXELS = 320;

/** The boxes that are written on or must stay clear. */
class Room {
  constructor(view) {
    const { width, height } = view;
    // The zoom buttons, and the strip of the scale bar and the credit.
    const taken = [[width - 50, 0, width, 126], [0, height - 34, 140, height], [0, height - 18, width, height]];
    Object.assign(this, { width, height, taken });
  }

  isFree(a) {
    return a[0] > 0 && a[1] > 0 && a[2] < this.width && a[3] < this.height &&
      this.taken.every((b) => a[2] < b[0] || a[0] > b[2] || a[3] < b[1] || a[1] > b[3]);
  }

  takeAround(x, y, radius) {
    this.taken.push([x - radius, y - radius, x + radius, y + radius]);
  }
}

const shortened = (name, most) => name.length > most ? `${[...name].slice(0, most - 2).join("")}…` : name;

/** A name covers one of the `spared` pixels only if it has no other place. */
function drawSiteNames(context, room, sites, colour = INK, spared = []) {
  Object.assign(context, { font: "600 13px system-ui, sans-serif", textAlign: "left" });
  for (const { x, y, radius, name } of sites) {
    if (!name) continue;
    const text = shortened(name, 30), width = context.measureText(text).width, gap = radius + 6;
    const boxes = [[gap, 0], [-gap - width, 0], [-width / 2, -gap - 6], [-width / 2, gap + 6]]
      .map(([right, down]) => [x + right, y + down - 8, x + right + width, y + down + 8])
      .filter((box) => room.isFree(box));
    const covers = ([left, top, right, bottom]) => spared.some((at) => at.x > left - 6 && at.x < right + 6 && at.y > top - 4 && at.y < bottom + 4);
    const box = boxes.find((box) => !covers(box)) ?? boxes[0];
    if (!box) continue;
    room.taken.push(box);
    context.beginPath();
    context.roundRect(box[0] - 3, box[1], width + 6, 17, 3);
    paint(context, "#ffffffe8", colour, 0);
    context.fillStyle = colour;
    context.fillText(text, box[0], box[1] + 9);
  }
}

/** The basemap's names, which come in order of importance, until the map has enough. */
function drawPlaceNames(context, view, room, labels) {
  if (!labels.names) return;
  const area = view.width * view.height, written = [];
  const left = { city: area / 24_000, district: area / 24_000, landmark: 2 + area / 300_000, street: area / 32_000 };
  Object.assign(context, { textAlign: "center", strokeStyle: "#ffffffd9", lineWidth: 3 });
  view.each(labels, (i, x, y) => {
    const kind = labels.kinds[i], text = shortened(labels.names[i], 44);
    if (left[kind] < 1) return;
    if (written.some((other) => other.text === text && Math.hypot(other.x - x, other.y - y) < REPEAT_PIXELS)) return;
    const [colour, size] = labels.styles[kind];
    context.font = `${{ city: "700", district: "600", landmark: "italic 600" }[kind] ?? ""} ${size}px system-ui, sans-serif`;
    const half = context.measureText(text).width / 2, angle = -labels.angles[i] * Math.PI / 180;
    // A slanted name is a chain of small boxes.
    const chain = (across, down) => Array.from({ length: Math.ceil(2 * half / size) + 1 }, (_, link) => {
      const along = Math.min(link * size - half, half), reach = 0.5 * size + 3;
      const middle = [across + along * Math.cos(angle), down + along * Math.sin(angle)];
      return [middle[0] - reach, middle[1] - reach, middle[0] + reach, middle[1] + reach];
    });
    const sideways = [0, -half, half].map((right) => Math.min(Math.max(x + right, half + 12), view.width - half - 62) - x);
    const nudges = kind === "street" ? [[0, 0]] : [0, ...sideways].flatMap((right) => [[right, 0], [right, -16], [right, 16]]);
    const spot = nudges.map(([right, down]) => [x + right, y + down])
      .find((spot) => chain(...spot).every((box) => room.isFree(box)));
    if (!spot) return;
    room.taken.push(...chain(...spot));
    written.push({ text, x, y });
    left[kind]--;
    context.save();
    context.translate(...spot);
    context.rotate(angle);
    context.fillStyle = colour;
    context.strokeText(text, 0, 0);
    context.fillText(text, 0, 0);
    context.restore();
  });
}

/** The bar is true at the middle of the view. Plain x and y have no unit to name. */
function drawScale(context, view, mercatorY) {
  const unit = mercatorY === null ? 1 : KM_PER_DEGREE / Math.cosh((mercatorY + view.y) * Math.PI / 180);
  const most = 120 * unit / view.scale;
  const power = 10 ** Math.floor(Math.log10(most));
  const length = power * [5, 2, 1, 0.5].find((step) => step * power <= most);
  const text = length.toLocaleString("en", { maximumSignificantDigits: 1 }) + (mercatorY === null ? "" : " km");
  Object.assign(context, { font: "12px system-ui, sans-serif", textAlign: "left" });
  Object.assign(context, { fillStyle: INK, strokeStyle: "#fff", lineWidth: 3 });
  context.fillRect(14, view.height - 14, length / unit * view.scale, 2);
  context.strokeText(text, 14, view.height - 24);
  context.fillText(text, 14, view.height - 24);
}
