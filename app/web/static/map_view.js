// A map that zooms, and says what is under the pointer. Its data is from figures/map_data.py.
import { drawMap, drawMark } from "./map_drawing.js";
import { followGestures } from "./map_gestures.js";
import { findAt, reading } from "./map_reading.js";

const HINT = "Point at the map, or use the arrow keys, to read a value. Click and scroll, or double-click, to zoom.";
const REACH = 9; // pixels from a point, to pick it

export class MapView {
  // Every layer is shown in the first one's box.
  constructor(root, data) {
    Object.assign(this, {
      data,
      box: data.box,
      canvas: root.querySelector(".map-view canvas"),
      output: root.querySelector("output"),
    });
    this.stretch = Math.max(Math.cos(((data.box[1] + data.box[3]) * Math.PI) / 360), 0.2);
    this.reset();
    followGestures(this, root);
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
  }

  show(data) {
    this.data = data;
    this.pointAt(this.pointer);
    this.redraw();
  }

  reset() {
    const [west, south, east, north] = this.box;
    Object.assign(this, { zoom: 1, centre: [(west + east) / 2, (south + north) / 2] });
    this.pointAt(null);
  }

  // Pixels to a degree of latitude.
  get scale() {
    const [west, south, east, north] = this.box;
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

  pointAt(place) {
    const { note, failed } = this.data;
    this.pointer = place;
    this.found = place && findAt(this.data, place, REACH / this.scale, this.stretch);
    this.output.value = failed ?? (place ? reading(this.data, this.found) : [note, HINT].filter(Boolean).join(" "));
    this.redraw(false);
  }

  step(right, up) {
    const [cells, i, from] = [this.data.cells, this.found?.cell ?? -1, this.pointer ?? this.centre];
    const size =
      i < 0
        ? [REACH / this.scale / this.stretch, REACH / this.scale]
        : [0, 2].map((k) => cells.bounds[k + 1][i] - cells.bounds[k][i]);
    this.pointAt([from[0] + right * size[0], from[1] + up * size[1]]);
    const [x, y] = this.projection().map((project, axis) => project(this.pointer[axis]));
    if (x < 0 || y < 0 || x > this.canvas.clientWidth || y > this.canvas.clientHeight) {
      this.centre = this.pointer;
      this.redraw();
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
        [canvas.width, canvas.height] = [canvas.clientWidth, canvas.clientHeight].map(
          (side) => side * devicePixelRatio,
        );
        canvas.classList.toggle("zoomed", this.zoom > 1);
        canvas.dataset.scale = this.zoom;
        this.picture = new OffscreenCanvas(canvas.width, canvas.height);
        const fresh = this.picture.getContext("2d");
        fresh.scale(devicePixelRatio, devicePixelRatio);
        drawMap(fresh, this.data, this.projection());
      }
      const pen = canvas.getContext("2d");
      pen.reset();
      pen.drawImage(this.picture, 0, 0);
      pen.scale(devicePixelRatio, devicePixelRatio);
      if (this.found) drawMark(pen, this.data, this.found, this.projection());
    });
  }
}
