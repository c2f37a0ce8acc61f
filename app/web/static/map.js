// A map that zooms, and says what is under the pointer. Its data is from figures/map_data.py.

const HINT = "Point at the map, or use the arrow keys, to read a value. Click and scroll, or double-click, to zoom.";
const REACH = 9; // pixels from a point, to pick it

function format(value) {
  if (value === null) return "no value";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number" || Number.isInteger(value)) return String(value).replace("Infinity", "∞");
  return Math.abs(value) < 1e-3 ? value.toExponential(3) : String(Number(value.toPrecision(4)));
}

const degrees = (value, letters) => `${Number(Math.abs(value).toFixed(4))}°${letters[value < 0 ? 1 : 0]}`;
const east = (value) => degrees((((value + 180) % 360) + 360) % 360 - 180, "EW");
const north = (value) => degrees(value, "NS");
const values = (columns, i) => Object.entries(columns).map(([name, column]) => `${name}: ${format(column[i])}`);

const holds = (ring, x, y) =>
  ring.slice(1).filter(([x1, y1], i) => y1 > y !== ring[i][1] > y && x < x1 + ((y - y1) * (ring[i][0] - x1)) / (ring[i][1] - y1)).length % 2 === 1;

class Chart {
  constructor(root, data) {
    this.data = data;
    this.canvas = root.querySelector(".map-view canvas");
    this.output = root.querySelector("output");
    this.stretch = Math.max(Math.cos(((data.box[1] + data.box[3]) * Math.PI) / 360), 0.2);
    this.output.value = [data.note, HINT].filter(Boolean).join(" ");
    this.reset();
    this.listen(root);
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
  }

  // Another layer, in the same view.
  show(data) {
    this.data = data;
    if (this.pointer) this.pointAt(this.pointer);
    this.redraw();
  }

  reset() {
    const [west, south, east, north] = this.data.box;
    Object.assign(this, { zoom: 1, centre: [(west + east) / 2, (south + north) / 2], pointer: null, cell: -1, point: -1 });
  }

  // Pixels to a degree of latitude.
  get scale() {
    const [west, south, east, north] = this.data.box;
    const [across, up] = [Math.max(east - west, 0.05) * this.stretch, Math.max(north - south, 0.05)];
    return 0.94 * this.zoom * Math.min(this.canvas.clientWidth / across, this.canvas.clientHeight / up);
  }

  projection() {
    const [scale, [lon, lat], { clientWidth, clientHeight }] = [this.scale, this.centre, this.canvas];
    return [(x) => clientWidth / 2 + (x - lon) * scale * this.stretch, (y) => clientHeight / 2 - (y - lat) * scale];
  }

  placeOf(event) {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    const [x, y] = [event.clientX - left - width / 2, event.clientY - top - height / 2];
    return [this.centre[0] + x / this.scale / this.stretch, this.centre[1] - y / this.scale];
  }

  zoomBy(factor, about = this.pointer ?? this.centre) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), 4096);
    this.centre = this.centre.map((own, axis) => about[axis] + ((own - about[axis]) * this.zoom) / zoom);
    this.zoom = zoom;
    if (zoom === 1) this.reset();
    this.redraw();
  }

  pointAt([lon, lat]) {
    const { cells, points } = this.data;
    const [west, eastern, south, northern] = cells?.bounds ?? [[]];
    this.pointer = [lon, lat];
    this.cell = west.findIndex((w, i) => w <= lon && lon < eastern[i] && south[i] <= lat && lat < northern[i]);
    this.point = -1;
    let nearest = REACH / this.scale;
    for (let i = 0; points?.readable && i < points.x.length; i++) {
      const distance = Math.hypot((points.x[i] - lon) * this.stretch, points.y[i] - lat);
      if (distance < nearest) [nearest, this.point] = [distance, i];
    }
    let parts = [`${east(lon)} ${north(lat)}`];
    if (this.point >= 0) {
      parts = [`${east(points.x[this.point])} ${north(points.y[this.point])}`, ...values(points.columns, this.point)];
    }
    if (this.cell >= 0) {
      const i = this.cell;
      const place = `${east(west[i])} to ${east(eastern[i])}, ${north(south[i])} to ${north(northern[i])}`;
      parts = [...(this.point < 0 ? [place] : parts), ...values(cells.columns, i)];
    }
    parts.push(...(this.data.zones ?? []).filter(({ ring }) => holds(ring, lon, lat)).map((zone) => zone.text));
    this.output.value = parts.join(" · ");
    this.redraw(false);
  }

  step(right, up) {
    const [cells, i, from] = [this.data.cells, this.cell, this.pointer ?? this.centre];
    const size = i < 0 ? [REACH / this.scale / this.stretch, REACH / this.scale] : [0, 2].map((k) => cells.bounds[k + 1][i] - cells.bounds[k][i]);
    this.pointAt([from[0] + right * size[0], from[1] + up * size[1]]);
    const [x, y] = this.projection().map((project, axis) => project(this.pointer[axis]));
    if (x < 0 || y < 0 || x > this.canvas.clientWidth || y > this.canvas.clientHeight) {
      this.centre = this.pointer;
      this.redraw();
    }
  }

  listen(root) {
    const [canvas, held] = [this.canvas, new Map()];
    const apart = () => {
      const [a, b] = held.values();
      return Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    };
    canvas.addEventListener("pointerdown", (event) => {
      held.set(event.pointerId, event);
      canvas.setPointerCapture(event.pointerId);
      this.pointAt(this.placeOf(event));
    });
    for (const end of ["pointerup", "pointercancel"]) canvas.addEventListener(end, (event) => held.delete(event.pointerId));
    canvas.addEventListener("pointermove", (event) => {
      const before = held.get(event.pointerId);
      if (!before) return this.pointAt(this.placeOf(event));
      const span = held.size === 2 && apart();
      held.set(event.pointerId, event);
      if (span) return this.zoomBy(apart() / span);
      const [from, to] = [this.placeOf(before), this.placeOf(event)];
      if (this.zoom > 1) this.centre = this.centre.map((own, axis) => own + from[axis] - to[axis]);
      this.redraw();
    });
    canvas.addEventListener("dblclick", (event) => this.zoomBy(2, this.placeOf(event)));
    // Only once the map has been clicked, or it would catch someone who is scrolling past.
    canvas.addEventListener("wheel", (event) => {
      if (document.activeElement !== canvas && !event.ctrlKey) return;
      event.preventDefault();
      this.zoomBy(2 ** Math.max(Math.min(-event.deltaY / 200, 1), -1), this.placeOf(event));
    });
    canvas.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
      const factor = { "+": 2, "=": 2, "-": 0.5, 0: 0 }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || (!step && factor === undefined)) return;
      event.preventDefault();
      if (step) this.step(...step);
      else this.zoomBy(factor);
    });
    for (const button of root.querySelectorAll("[data-zoom]")) {
      button.addEventListener("click", () => this.zoomBy(Number(button.dataset.zoom), this.centre));
    }
  }

  // The map is kept as a picture, so that moving the pointer redraws only its mark.
  redraw(whole = true) {
    if (whole) this.picture = null;
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => {
      const { canvas } = this;
      if (!canvas.clientWidth) return;
      if (!this.picture) {
        [canvas.width, canvas.height] = [canvas.clientWidth, canvas.clientHeight].map((side) => side * devicePixelRatio);
        canvas.classList.toggle("zoomed", this.zoom > 1);
        canvas.dataset.scale = this.zoom;
        this.picture = new OffscreenCanvas(canvas.width, canvas.height);
        this.draw(this.picture.getContext("2d"));
      }
      const pen = canvas.getContext("2d");
      pen.reset();
      pen.drawImage(this.picture, 0, 0);
      this.mark(pen);
    });
  }

  draw(pen) {
    const [{ cells, points, palette, lines, border }, [X, Y]] = [this.data, this.projection()];
    pen.scale(devicePixelRatio, devicePixelRatio);
    cells?.shade.forEach((shade, i) => {
      const [w, e, s, n] = cells.bounds;
      const [left, top] = [Math.round(X(w[i])), Math.round(Y(n[i]))];
      pen.fillStyle = palette[shade] ?? "#d9d9d9";
      pen.fillRect(left, top, Math.max(Math.round(X(e[i])) - left, 1), Math.max(Math.round(Y(s[i])) - top, 1));
    });
    const outline = border.map(([x1, y1, x2, y2]) => [[x1, y1], [x2, y2]]);
    for (const [paths, colour] of [[lines, "#7b8591"], [outline, "#1b2430"]]) {
      pen.beginPath();
      for (const path of paths) path.forEach(([x, y], i) => (i ? pen.lineTo(X(x), Y(y)) : pen.moveTo(X(x), Y(y))));
      Object.assign(pen, { strokeStyle: colour, lineWidth: 0.8 }).stroke();
    }
    const sizes = points?.columns.Magnitude;
    const lowest = sizes?.reduce((a, b) => Math.min(a, b), Infinity);
    if (this.data.dots && points) {
      // One faint fill, so that even a thousand aftershocks leave their cell's colour.
      pen.beginPath();
      points.x.forEach((x, i) => pen.rect(X(x) - 1, Y(points.y[i]) - 1, 2, 2));
      Object.assign(pen, { fillStyle: "#00000059" }).fill();
    }
    (this.data.dots ? null : points)?.x.forEach((x, i) => {
      const radius = (points.x.length > 2000 ? 1.2 : points.x.length > 150 ? 1.8 : 3.2) * Math.min(1.5 ** (sizes ? sizes[i] - lowest : 0), 6);
      pen.strokeStyle = cells ? "#1b2430" : points.columns.Simulated?.[i] ? "#0072b2" : "#d55e00";
      pen.beginPath();
      pen.arc(X(x), Y(points.y[i]), radius, 0, 2 * Math.PI);
      if (cells) Object.assign(pen, { fillStyle: "#ffffff8c" }).fill();
      pen.stroke();
    });
    for (const { ring, excess } of this.data.zones ?? []) {
      pen.beginPath();
      ring.forEach(([x, y], i) => (i ? pen.lineTo(X(x), Y(y)) : pen.moveTo(X(x), Y(y))));
      pen.setLineDash(excess === "too few" ? [6, 4] : []);
      for (const [strokeStyle, lineWidth] of [["#fff", 4], ["#c02800", 2]]) Object.assign(pen, { strokeStyle, lineWidth }).stroke();
    }
  }

  mark(pen) {
    if (!this.pointer) return;
    const [{ cells, points }, [X, Y]] = [this.data, this.projection()];
    pen.scale(devicePixelRatio, devicePixelRatio);
    if (this.point < 0 && this.cell >= 0) {
      const [w, e, s, n] = cells.bounds.map((side) => side[this.cell]);
      pen.rect(X(w) - 1, Y(n) - 1, X(e) - X(w) + 2, Y(s) - Y(n) + 2);
    } else {
      const [x, y] = this.point < 0 ? this.pointer : [points.x[this.point], points.y[this.point]];
      pen.arc(X(x), Y(y), this.point < 0 ? 2 : 7, 0, 2 * Math.PI);
    }
    for (const [strokeStyle, lineWidth] of [["#fff", 3.5], ["#000", 1.5]]) Object.assign(pen, { strokeStyle, lineWidth }).stroke();
  }
}

function showLegend(legend, data) {
  legend.hidden = !data.legend;
  if (legend.hidden) return;
  const pen = legend.querySelector("canvas").getContext("2d");
  data.palette.forEach((fillStyle, i) => Object.assign(pen, { fillStyle }).fillRect(i, 0, 1, 1));
  const label = (tick) => (tick && Math.abs(tick) < 1e-3 ? tick.toExponential(0) : Number(tick.toPrecision(2)));
  const ticks = data.legend.ticks.map((tick) => Object.assign(document.createElement("span"), { textContent: label(tick) }));
  legend.querySelector("div").replaceChildren(...ticks);
  legend.querySelector("p").textContent = data.legend.label;
}

async function load(url, root) {
  const reply = await fetch(url).catch(() => null);
  if (reply?.ok) return reply.json();
  root.querySelector("output").value = "The map could not be loaded. Load the page again.";
  return null;
}

// An evaluation's map. A layer of cells keeps the forecast's earthquakes and zones.
function offerLayers(root, chart, base) {
  const [layer, zones, step] = ["layer", "zones", "step"].map((name) => root.querySelector(`[data-${name}]`));
  const loaded = new Map();
  let latest;
  step.max = (base.steps?.length ?? 0) - 1;
  async function change() {
    const window = layer.value ? undefined : base.steps?.[step.value];
    const url = layer.value ? `${root.dataset.map}s/${layer.value}` : window && `${root.dataset.map}?step=${step.value}`;
    step.parentElement.hidden = Boolean(layer.value) || !base.steps;
    step.nextElementSibling.textContent = step.ariaValueText = window ?? "All of them";
    latest = url;
    if (window) await new Promise((resolve) => setTimeout(resolve, 60));
    if (latest !== url) return;
    const own = url ? (loaded.get(url) ?? (await load(url, root))) : base;
    if (!own || latest !== url) return;
    if (layer.value) loaded.set(url, own);
    const data = window ? { ...base, ...own } : { zones: base.zones, ...own, points: own.points.readable ? own.points : base.points };
    zones.parentElement.hidden = !data.zones?.length;
    showLegend(root.querySelector(".map-legend"), data);
    chart.show({ ...data, zones: zones.checked ? data.zones : [] });
    root.dataset.shows = layer.value || window || "forecast";
  }
  root.querySelector(".map-controls").addEventListener("input", change);
  change();
}

export function showOnMap(key) {
  const layer = document.querySelector("[data-layer]");
  layer.value = key;
  layer.dispatchEvent(new Event("input", { bubbles: true }));
  layer.focus();
  layer.scrollIntoView({ block: "start" });
}

export async function setUpMap(root) {
  const data = await load(root.dataset.map, root);
  if (!data) return;
  showLegend(root.querySelector(".map-legend"), data);
  const chart = new Chart(root, data);
  if (root.querySelector("[data-layer]")) offerLayers(root, chart, data);
  root.dataset.ready = "true";
}
