// Leaflet moves the map and fetches any tiles. All else is drawn on one canvas that it carries.

// A drawing slower than this waits for the end of a gesture.
const FRAME_MILLISECONDS = 30;
const LEAST_PIXELS = 50;

class View extends Sight {
  /** `mercator` is where the data's origin lies, in degrees; null for plain x and y. */
  constructor({ size, mercator, basemap }, draw) {
    super();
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
    window.addEventListener("beforeprint", () => this.print(true));
    window.addEventListener("afterprint", () => this.print(false));
  }

  /** No observer runs while a page is laid out for paper, so the map takes that size beforehand. */
  print(printing) {
    this.printing = printing;
    this.map.getContainer().parentElement.classList.toggle("on-paper", printing);
    this.resize();
    this.drawNow();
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
    this.scale = world / 360 * this.degrees;
    this.left = world * (0.5 + this.origin[0] / 360) - corner.x;
    this.top = world * (0.5 - this.origin[1] / 360) - corner.y;
    this.zoom = 2 ** (map.getZoom() - this.homeZoom);
    [this.x, this.y] = this.placeAt(this.width / 2, this.height / 2);
    this.draw(this.contextOf(canvas, this.printing ? 2 : Math.min(window.devicePixelRatio, 2)));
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
}
