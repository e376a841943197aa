// Leaflet moves the map and fetches any tiles. All else is drawn on one canvas that it carries.

// A drawing slower than this waits for the end of a gesture.
const FRAME_MILLISECONDS = 30;
const LEAST_PIXELS = 50;

class View {
  /** `mercator` is where the data's origin lies, in degrees; null for plain x and y. */
  constructor({ size, mercator, basemap }, draw) {
    Object.assign(this, { size, draw, canvas: document.createElement("canvas"), slow: false });
    // Plain coordinates are given a small patch on the equator.
    this.origin = mercator ?? [0, 0];
    this.degrees = mercator ? 1 : 1 / Math.max(...size);
    this.map = L.map("map", {
      zoomControl: false, attributionControl: false, trackResize: false,
      zoomSnap: 0, zoomDelta: 0.75, wheelPxPerZoomLevel: 50,
    });
    this.isMercator = Boolean(mercator);
    this.limitZoom();
    this.home();
    if (basemap.tiles) {
      L.tileLayer(basemap.tiles, { minZoom: -1, maxZoom: 99, maxNativeZoom: 19, minNativeZoom: 0 })
        .addTo(this.map);
    }
    this.overlay = L.svgOverlay(this.canvas, this.map.getBounds()).addTo(this.map);
    this.map.on("zoomanim", () => { this.zooming = true; });
    this.map.on("zoomend", () => { this.zooming = false; });
    this.map.on("moveend", () => this.redraw());
    this.map.on("move", () => this.slow || this.redraw());
    new ResizeObserver(() => this.resize()).observe(this.map.getContainer());
  }

  /** Leaflet's zoom at which the first frame just fits. */
  get homeZoom() {
    const { x, y } = this.map.getSize();
    const scale = Math.min(Math.max(x, 1) / this.size[0], Math.max(y, 1) / this.size[1]);
    return Math.log2(scale / this.degrees * 360 / 256);
  }

  latLng(x, y) {
    const [east, north] = [x, y].map((value, axis) => (this.origin[axis] + value * this.degrees) / 360);
    return this.map.unproject([256 * (0.5 + east), 256 * (0.5 - north)], 0);
  }

  /** Goes to a place, `zoom` times as close as the first view. */
  show(x, y, zoom) {
    this.map.setView(this.latLng(x, y), this.homeZoom + Math.log2(zoom), { reset: true });
  }

  home() {
    this.show(0, 0, 1);
  }

  /** Keeps the same area in sight. A page that is hidden or being captured has no size to fit. */
  resize() {
    const { map } = this, { clientWidth, clientHeight } = map.getContainer();
    if (Math.min(clientWidth, clientHeight) < LEAST_PIXELS || map.getSize().equals([clientWidth, clientHeight])) return;
    const wasHidden = Math.min(map.getSize().x, map.getSize().y) < LEAST_PIXELS;
    const centre = map.getCenter(), closer = map.getZoom() - this.homeZoom;
    map.invalidateSize({ animate: false });
    this.limitZoom();
    if (wasHidden) this.home();
    else map.setView(centre, this.homeZoom + closer, { reset: true });
  }

  limitZoom() {
    const { homeZoom } = this;
    const maxZoom = this.isMercator ? Math.max(homeZoom + 3, 20) : homeZoom + 14;
    L.setOptions(this.map, { minZoom: Math.min(Math.max(homeZoom - 4, -1), homeZoom), maxZoom });
  }

  redraw() {
    if (this.waiting) return;
    this.waiting = true;
    requestAnimationFrame(() => {
      this.waiting = false;
      if (!this.zooming) this.drawNow();
    });
  }

  drawNow() {
    const began = performance.now();
    const { map, canvas } = this;
    const corner = map.getPixelOrigin().add(map.containerPointToLayerPoint([0, 0]));
    const world = 256 * 2 ** map.getZoom();
    ({ x: this.width, y: this.height } = map.getSize());
    /** Pixels per map unit, and the pixel of the data's origin. */
    this.scale = world / 360 * this.degrees;
    this.left = world * (0.5 + this.origin[0] / 360) - corner.x;
    this.top = world * (0.5 - this.origin[1] / 360) - corner.y;
    this.zoom = 2 ** (map.getZoom() - this.homeZoom);
    [this.x, this.y] = this.placeAt(this.width / 2, this.height / 2);
    const ratio = Math.min(window.devicePixelRatio, 2);
    const width = Math.max(Math.round(this.width * ratio), 1);
    const height = Math.max(Math.round(this.height * ratio), 1);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const context = canvas.getContext("2d");
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    context.clearRect(0, 0, this.width, this.height);
    Object.assign(context, { textBaseline: "middle", lineJoin: "round" });
    this.draw(context);
    this.place(corner);
    Object.assign(map.getContainer().dataset, { x: this.x, y: this.y, zoom: this.zoom });
    this.slow = performance.now() - began > FRAME_MILLISECONDS;
  }

  /** Pins the canvas to the pixels that it was drawn for. */
  place(corner) {
    const { map } = this;
    const ends = [corner, corner.add(map.getSize())].map((pixel) => map.unproject(pixel));
    this.overlay.setBounds(L.latLngBounds(ends));
    // Mercator ends short of the poles, so bounds alone would squeeze a view of the whole world.
    L.DomUtil.setPosition(this.canvas, corner.subtract(map.getPixelOrigin()));
    Object.assign(this.canvas.style, { width: `${this.width}px`, height: `${this.height}px` });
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
