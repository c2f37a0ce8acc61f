// Pointing at a map, moving it and zooming it, by pointer, touch or keys.
export function followGestures(chart, root) {
  const [canvas, held] = [chart.canvas, new Map()];
  const apart = () => {
    const [a, b] = held.values();
    return Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
  };
  canvas.addEventListener("pointerdown", (event) => {
    held.set(event.pointerId, event);
    canvas.setPointerCapture(event.pointerId);
    chart.pointAt(chart.placeOf(event));
  });
  for (const end of ["pointerup", "pointercancel"])
    canvas.addEventListener(end, (event) => held.delete(event.pointerId));
  canvas.addEventListener("pointermove", (event) => {
    const before = held.get(event.pointerId);
    if (!before) return chart.pointAt(chart.placeOf(event));
    const span = held.size === 2 && apart();
    held.set(event.pointerId, event);
    if (span) return chart.zoomBy(apart() / span);
    const [from, to] = [chart.placeOf(before), chart.placeOf(event)];
    if (chart.zoom > 1) chart.centre = chart.centre.map((own, axis) => own + from[axis] - to[axis]);
    chart.redraw();
  });
  canvas.addEventListener("dblclick", (event) => chart.zoomBy(2, chart.placeOf(event)));
  // Only once the map has been clicked, or it would catch someone who is scrolling past.
  canvas.addEventListener("wheel", (event) => {
    if (document.activeElement !== canvas && !event.ctrlKey) return;
    event.preventDefault();
    chart.zoomBy(2 ** Math.max(Math.min(-event.deltaY / 200, 1), -1), chart.placeOf(event));
  });
  canvas.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
    const factor = { "+": 2, "=": 2, "-": 0.5, 0: 0 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || (!step && factor === undefined)) return;
    event.preventDefault();
    if (step) chart.step(...step);
    else chart.zoomBy(factor);
  });
  for (const button of root.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => chart.zoomBy(Number(button.dataset.zoom), chart.centre));
  }
}
