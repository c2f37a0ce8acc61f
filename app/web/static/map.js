// A page's map: its layers, the windows of a series, and the legend.
import { element } from "./elements.js";
import { MapView } from "./map_view.js";

const FAILED = "This map could not be loaded. Choose it again, or load the page again.";

function showLegend(root, { legend, palette, key }) {
  const [scale, marks] = [".map-legend", ".map-key"].map((each) => root.querySelector(each));
  marks.replaceChildren();
  for (const { colour, label } of key ?? [])
    marks.appendChild(element("span", label)).style.setProperty("--mark", colour);
  scale.hidden = !legend;
  if (!legend) return;
  const pen = scale.querySelector("canvas").getContext("2d");
  for (const [i, fillStyle] of palette.entries()) Object.assign(pen, { fillStyle }).fillRect(i, 0, 1, 1);
  const label = (tick) => (tick && Math.abs(tick) < 1e-3 ? tick.toExponential(0) : Number(tick.toPrecision(2)));
  scale.querySelector("div").replaceChildren(...legend.ticks.map((tick) => element("span", label(tick))));
  scale.querySelector("p").textContent = legend.label;
}

const load = (url) =>
  fetch(url)
    .then((reply) => (reply.ok ? reply.json() : null))
    .catch(() => null);

// A layer of cells keeps the forecast's earthquakes and zones, and tiles end at its cells.
function combined(base, own, isWindow) {
  if (isWindow) return { ...base, ...own };
  return { zones: base.zones, area: base.cells, ...own, points: own.points.readable ? own.points : base.points };
}

function offerLayers(root, view, base) {
  const [layer, zones, step] = ["layer", "zones", "step"].map((name) => root.querySelector(`[data-${name}]`));
  const [loaded, blank] = [new Map(), { lines: base.lines, border: base.border }];
  let latest;
  step.max = (base.steps?.length ?? 0) - 1;
  async function change() {
    const key = layer?.value;
    const window = key ? undefined : base.steps?.[step.value];
    const url = key ? `${root.dataset.map}s/${key}` : window && `${root.dataset.map}?step=${step.value}`;
    step.closest(".time").hidden = Boolean(key) || !base.steps;
    root.querySelector("[data-window]").textContent = step.ariaValueText = window ?? "All of them";
    root.querySelector(".map-about").textContent = layer?.selectedOptions[0].title ?? "";
    latest = url;
    if (url) view.output.value = "Loading…";
    if (window) await new Promise((resolve) => setTimeout(resolve, 60));
    if (latest !== url) return;
    const own = url ? (loaded.get(url) ?? (await load(url))) : base;
    if (latest !== url) return;
    if (key && own) loaded.set(url, own);
    const data = own ? combined(base, own, !key) : { ...blank, failed: FAILED };
    zones.parentElement.hidden = !data.zones?.length;
    showLegend(root, data);
    view.show({ ...data, zones: zones.checked ? data.zones : [] });
    root.dataset.shows = own ? key || window || "forecast" : "nothing";
  }
  root.querySelector(".map-controls").addEventListener("input", change);
  for (const button of root.querySelectorAll("[data-move]")) {
    button.addEventListener("click", () => {
      step.stepUp(Number(button.dataset.move));
      change();
    });
  }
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
  const data = await load(root.dataset.map);
  if (data) offerLayers(root, new MapView(root, data), data);
  else root.querySelector("output").value = FAILED;
  root.dataset.ready = Boolean(data);
}
