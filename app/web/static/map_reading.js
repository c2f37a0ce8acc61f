// What is at a place on a map, in words.

function format(value) {
  if (value === null) return "no value";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number" || Number.isInteger(value)) return String(value).replace("Infinity", "∞");
  return Math.abs(value) < 1e-3 ? value.toExponential(3) : String(Number(value.toPrecision(4)));
}

const degrees = (value, letters) => `${Number(Math.abs(value).toFixed(4))}°${letters[value < 0 ? 1 : 0]}`;
const east = (value) => degrees(((((value + 180) % 360) + 360) % 360) - 180, "EW");
const north = (value) => degrees(value, "NS");
const values = (columns, i) => Object.entries(columns).map(([name, column]) => `${name}: ${format(column[i])}`);

const holds = (ring, x, y) =>
  ring
    .slice(1)
    .filter(([x1, y1], i) => y1 > y !== ring[i][1] > y && x < x1 + ((y - y1) * (ring[i][0] - x1)) / (ring[i][1] - y1))
    .length %
    2 ===
  1;

export const cellAt = (cells, [lon, lat]) => {
  const [west, eastern, south, northern] = cells?.bounds ?? [[]];
  return west.findIndex((w, i) => w <= lon && lon < eastern[i] && south[i] <= lat && lat < northern[i]);
};

// The nearest point within `reach` degrees, and the cell. Near a point, that is the point's own.
export function findAt({ cells, points, tiles, area }, [lon, lat], reach, stretch) {
  let [point, nearest] = [-1, tiles && cellAt(area, [lon, lat]) >= 0 ? Infinity : reach];
  for (let i = 0; points?.readable && i < points.x.length; i++) {
    const distance = Math.hypot((points.x[i] - lon) * stretch, points.y[i] - lat);
    if (distance < nearest) [nearest, point] = [distance, i];
  }
  const place = point < 0 ? [lon, lat] : [points.x[point], points.y[point]];
  return { point, place, cell: cellAt(cells, place) };
}

export function reading({ cells, points, zones }, { point, cell, place: [lon, lat] }) {
  const parts = [`${east(lon)} ${north(lat)}`, ...(point < 0 ? [] : values(points.columns, point))];
  if (cell >= 0) {
    const [w, e, s, n] = cells.bounds.map((side) => side[cell]);
    if (point < 0) parts[0] = `${east(w)} to ${east(e)}, ${north(s)} to ${north(n)}`;
    parts.push(...values(cells.columns, cell));
  }
  return [...parts, ...(zones ?? []).filter(({ ring }) => holds(ring, lon, lat)).map((zone) => zone.text)].join(" · ");
}
