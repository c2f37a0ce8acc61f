// Drawing a map's data. X and Y turn a longitude and a latitude into pixels.
const INK = "#1b2430";

function trace(pen, path, [X, Y]) {
  for (const [i, [x, y]] of path.entries()) pen[i ? "lineTo" : "moveTo"](X(x), Y(y));
}

function outline(pen, colour, width) {
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: width + 2 }).stroke();
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke();
}

function boxOf({ bounds: [w, e, s, n] }, i, [X, Y]) {
  const [left, top] = [Math.round(X(w[i])), Math.round(Y(n[i]))];
  return [left, top, Math.max(Math.round(X(e[i])) - left, 1), Math.max(Math.round(Y(s[i])) - top, 1)];
}

function drawTiles(pen, { tiles, area, palette }, projection) {
  pen.save();
  if (area) {
    pen.beginPath();
    for (const i of area.shade.keys()) pen.rect(...boxOf(area, i, projection));
    pen.clip();
  }
  for (const [i, ring] of tiles.rings.entries()) {
    pen.beginPath();
    trace(pen, [...ring, ...ring.slice(0, 1)], projection);
    Object.assign(pen, { fillStyle: palette[tiles.shade[i]], strokeStyle: "#7b8591", lineWidth: 0.5 }).fill();
    pen.stroke();
  }
  pen.restore();
}

function drawPoints(pen, { points, dots, cells, tiles, key }, [X, Y]) {
  const sizes = points.columns.Magnitude;
  const lowest = sizes?.reduce((a, b) => Math.min(a, b), Infinity);
  const least = points.x.length > 2000 ? 1.2 : points.x.length > 150 ? 1.8 : 3.2;
  if (dots) {
    // One fill, so that even a thousand aftershocks leave their cell's colour.
    pen.beginPath();
    for (const [i, x] of points.x.entries()) pen.rect(X(x) - least / 2, Y(points.y[i]) - least / 2, least, least);
    return Object.assign(pen, { fillStyle: points.x.length > 150 ? "#00000059" : INK }).fill();
  }
  for (const [i, x] of points.x.entries()) {
    pen.strokeStyle = cells || tiles ? INK : (key?.[Number(points.columns.Simulated?.[i] ?? 0)]?.colour ?? "#d55e00");
    pen.beginPath();
    pen.arc(X(x), Y(points.y[i]), least * Math.min(1.5 ** (sizes ? sizes[i] - lowest : 0), 6), 0, 2 * Math.PI);
    if (cells) Object.assign(pen, { fillStyle: "#ffffff8c" }).fill();
    pen.stroke();
  }
}

export function drawMap(pen, data, projection) {
  for (const [i, shade] of data.cells?.shade.entries() ?? []) {
    pen.fillStyle = data.palette[shade] ?? "#d9d9d9";
    pen.fillRect(...boxOf(data.cells, i, projection));
  }
  if (data.tiles) drawTiles(pen, data, projection);
  const border = data.border.map((side) => [side.slice(0, 2), side.slice(2)]);
  for (const paths of [data.lines, border]) {
    pen.beginPath();
    for (const path of paths) trace(pen, path, projection);
    Object.assign(pen, { strokeStyle: paths === border ? INK : "#7b8591", lineWidth: 0.8 }).stroke();
  }
  if (data.points) drawPoints(pen, data, projection);
  for (const { ring, excess } of data.zones ?? []) {
    pen.beginPath();
    trace(pen, ring, projection);
    pen.setLineDash(excess === "too few" ? [6, 4] : []);
    outline(pen, "#c02800", 2);
  }
}

export function drawMark(pen, { cells }, { point, cell, place: [x, y] }, [X, Y]) {
  if (point < 0 && cell >= 0) pen.rect(...boxOf(cells, cell, [X, Y]));
  else pen.arc(X(x), Y(y), point < 0 ? 2 : 7, 0, 2 * Math.PI);
  outline(pen, "#000", 1.5);
}
