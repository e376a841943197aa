// Which part of the map is on the canvas, and how mouse, touch and keys change that.

class View {
  constructor(canvas, size, onChange) {
    Object.assign(this, { canvas, size, onChange, x: 0, y: 0, zoom: 1 });
  }

  /** Pixels per map unit. At zoom 1 the first frame just fits. */
  get scale() {
    return this.zoom * Math.min(this.width / this.size[0], this.height / this.size[1]);
  }

  measure() {
    this.width = Math.max(this.canvas.clientWidth, 1);
    this.height = Math.max(this.canvas.clientHeight, 1);
  }

  /** Calls visit(index, x, y), in pixels, for each point of a layer that is in sight. */
  each(layer, visit) {
    const { scale, width, height } = this;
    const left = width / 2 - this.x * scale;
    const top = height / 2 + this.y * scale;
    for (let i = 0; i < layer.x.length; i++) {
      const x = left + layer.x[i] * scale;
      const y = top - layer.y[i] * scale;
      if (x > -20 && x < width + 20 && y > -20 && y < height + 20) visit(i, x, y);
    }
  }

  show(x, y, zoom) {
    Object.assign(this, { x, y, zoom });
    this.onChange();
  }

  pan(right, down) {
    this.show(this.x - right / this.scale, this.y + down / this.scale, this.zoom);
  }

  /** Zooms, keeping the place under pixel (x, y) where it is. */
  zoomBy(factor, x = this.width / 2, y = this.height / 2) {
    this.pan(this.width / 2 - x, this.height / 2 - y);
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.1), 20000);
    this.pan(x - this.width / 2, y - this.height / 2);
  }
}

/** onPoint(x, y) is called where a mouse rests or a finger taps. */
function steer(view, onPoint) {
  const { canvas } = view;
  const pointers = new Map();
  const place = (event) => ({ x: event.offsetX, y: event.offsetY });
  const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
  let travelled = 0;

  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    if (!pointers.size) travelled = 0;
    pointers.set(event.pointerId, place(event));
  });
  canvas.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    const now = place(event);
    if (!last) return onPoint(now.x, now.y);
    pointers.set(event.pointerId, now);
    travelled += apart(last, now);
    view.pan((now.x - last.x) / pointers.size, (now.y - last.y) / pointers.size);
    const other = [...pointers.values()].find((pointer) => pointer !== now);
    if (other && apart(last, other) > 0) {
      const factor = apart(now, other) / apart(last, other);
      view.zoomBy(factor, (now.x + other.x) / 2, (now.y + other.y) / 2);
    }
  });
  canvas.addEventListener("pointerup", (event) => {
    pointers.delete(event.pointerId);
    if (travelled < 6) onPoint(event.offsetX, event.offsetY);
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("dblclick", (event) => view.zoomBy(2, event.offsetX, event.offsetY));
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    // A trackpad's pinch arrives as small turns of the wheel with Ctrl held.
    view.zoomBy(Math.exp(-pixels / (event.ctrlKey ? 120 : 400)), event.offsetX, event.offsetY);
  }, { passive: false });

  const closer = () => view.zoomBy(1.6);
  const farther = () => view.zoomBy(1 / 1.6);
  const home = () => view.show(0, 0, 1);
  const keys = {
    ArrowLeft: () => view.pan(80, 0),
    ArrowRight: () => view.pan(-80, 0),
    ArrowUp: () => view.pan(0, 80),
    ArrowDown: () => view.pan(0, -80),
    "+": closer, "=": closer, "-": farther, 0: home, Home: home,
  };
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  document.getElementById("zoom-in").addEventListener("click", closer);
  document.getElementById("zoom-out").addEventListener("click", farther);
  document.getElementById("zoom-home").addEventListener("click", home);
}
