// Unpacks what `packing.py` packed.

async function unpackArray(text, Type) {
  const letters = atob(text);
  const deflated = new Uint8Array(letters.length);
  for (let i = 0; i < letters.length; i++) deflated[i] = letters.charCodeAt(i);
  const stream = new Response(deflated).body.pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const bytes = new Uint8Array(planes.length), count = planes.length / 4;
  for (let plane = 0; plane < 4; plane++) {
    for (let i = 0; i < count; i++) bytes[4 * i + plane] = planes[plane * count + i];
  }
  return new Type(bytes.buffer);
}

/** `value` with every packed array and every set of paths in it unpacked. */
async function unpack(value) {
  if (value === null || typeof value !== "object") return value;
  if ("floats" in value) return unpackArray(value.floats, Float32Array);
  if ("integers" in value) return unpackArray(value.integers, Int32Array);
  const inner = Object.keys(value).filter((key) => typeof value[key] === "object");
  await Promise.all(inner.map(async (key) => { value[key] = await unpack(value[key]); }));
  return "step" in value ? new Paths(value) : value;
}

/** Where each run begins, and at last where the final one ends. */
function startsOf(lengths) {
  const starts = new Int32Array(lengths.length + 1);
  lengths.forEach((length, i) => { starts[i + 1] = starts[i] + length; });
  return starts;
}

/** Lines, or the rings of polygons. A ring belongs to one of `rows`, which rise. */
class Paths {
  constructor({ step, lengths, x, y, rows }) {
    const positions = (moves) => {
      let at = 0;
      return Float32Array.from(moves, (move) => step * (at += (move >>> 1) ^ -(move & 1)));
    };
    Object.assign(this, { rows, x: positions(x), y: positions(y), starts: startsOf(lengths) });
    this.count = lengths.length;
    this.boxes = new Float32Array(4 * this.count);
    for (let path = 0; path < this.count; path++) {
      let left = Infinity, bottom = Infinity, right = -Infinity, top = -Infinity;
      for (let i = this.starts[path]; i < this.starts[path + 1]; i++) {
        left = Math.min(left, this.x[i]);
        right = Math.max(right, this.x[i]);
        bottom = Math.min(bottom, this.y[i]);
        top = Math.max(top, this.y[i]);
      }
      this.boxes.set([left, bottom, right, top], 4 * path);
    }
  }

  meets(path, left, bottom, right, top) {
    const { boxes } = this, at = 4 * path;
    return boxes[at] <= right && boxes[at + 2] >= left && boxes[at + 1] <= top && boxes[at + 3] >= bottom;
  }

  /** The row whose polygon holds a point, or -1. */
  rowAt(east, north) {
    const { x, y, starts, rows } = this;
    let inside = false;
    for (let ring = 0; ring < this.count; ring++) {
      if (this.meets(ring, east, north, east, north)) {
        for (let i = starts[ring] + 1; i < starts[ring + 1]; i++) {
          if (y[i] > north === y[i - 1] > north) continue;
          if (east < x[i] + (north - y[i]) / (y[i - 1] - y[i]) * (x[i - 1] - x[i])) inside = !inside;
        }
      }
      if (inside && rows[ring + 1] !== rows[ring]) return rows[ring];
    }
    return -1;
  }
}
