// The part of a map that one canvas shows.

/** Has `size`, that of the first frame in map units; `width` and `height` in pixels; `scale`, in
 * pixels per map unit; `left` and `top`, the pixel of the data's origin; `x` and `y`, the middle;
 * and `zoom`, how many times as close as the first view it is. */
class Sight {
  /** One that does not move: `reach` map units to every side of a place. */
  static around(size, [x, y, reach], width, height) {
    const scale = Math.min(width, height) / (2 * reach);
    const zoom = scale / Math.min(width / size[0], height / size[1]);
    const [left, top] = [width / 2 - x * scale, height / 2 + y * scale];
    return Object.assign(new Sight(), { size, x, y, width, height, scale, zoom, left, top });
  }

  /** The context of a cleared canvas, with `ratio` dots to a pixel. */
  contextOf(canvas, ratio) {
    const width = Math.max(Math.round(this.width * ratio), 1);
    const height = Math.max(Math.round(this.height * ratio), 1);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const context = canvas.getContext("2d");
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    context.clearRect(0, 0, this.width, this.height);
    return Object.assign(context, { textBaseline: "middle", lineJoin: "round" });
  }

  placeAt(across, down) {
    return [(across - this.left) / this.scale, (this.top - down) / this.scale];
  }

  /** Left, bottom, right and top of what is in sight, in map units. */
  get bounds() {
    return [...this.placeAt(0, this.height), ...this.placeAt(this.width, 0)];
  }

  /** Calls visit(index, x, y), in pixels, for each point of a layer that is in sight. */
  each(layer, visit) {
    const { scale, width, height, left, top } = this;
    for (let i = 0; i < layer.x.length; i++) {
      const x = left + layer.x[i] * scale;
      const y = top - layer.y[i] * scale;
      if (x > -20 && x < width + 20 && y > -20 && y < height + 20) visit(i, x, y);
    }
  }

  count(layer) {
    let count = 0;
    this.each(layer, () => count++);
    return count;
  }

  /** The point of a layer that is nearest to a pixel, within `reach`; otherwise -1. */
  nearest(layer, x, y, reach, wanted = () => true) {
    let found = -1, least = reach * reach;
    this.each(layer, (i, across, down) => {
      const squared = (across - x) ** 2 + (down - y) ** 2;
      if (squared < least && wanted(i)) [found, least] = [i, squared];
    });
    return found;
  }

  /** Adds one of `paths` to the context's path, without points that share a pixel. */
  trace(context, paths, path) {
    const { scale, left, top } = this, last = paths.starts[path + 1] - 1;
    let across = Infinity, down = Infinity;
    for (let i = paths.starts[path]; i <= last; i++) {
      const x = left + paths.x[i] * scale, y = top - paths.y[i] * scale;
      if (across === Infinity) context.moveTo(x, y);
      else if (i === last || Math.abs(x - across) + Math.abs(y - down) > 0.7) context.lineTo(x, y);
      else continue;
      across = x;
      down = y;
    }
  }
}
