// A table's first rows, with a list above each column to say what it holds.
import { element } from "./elements.js";

const PARTS = ["year", "month", "day", "hour", "minute", "second"];
const ROLES = ["time", "date", ...PARTS, "longitude", "latitude", "magnitude", "depth", "id"];

export function columnPicker({ headers, rows, roles }) {
  const table = element("table");
  const head = table.createTHead().insertRow();
  for (const i of (headers.length ? headers : rows[0]).keys()) {
    const select = element("select", "", { ariaLabel: `What column ${i + 1} holds` });
    select.append(
      new Option("not used", ""),
      ...ROLES.map((role) => new Option(role, role, false, roles[role] === i + 1)),
    );
    select.dataset.column = i + 1;
    head.appendChild(element("th", headers[i] || `Column ${i + 1}`)).append(select);
  }
  for (const row of rows) table.insertRow().append(...row.map((text) => element("td", text)));
  const box = element("div", "", {
    className: "picker",
    tabIndex: 0,
    role: "group",
    ariaLabel: "The file's first rows",
  });
  box.append(table);
  return box;
}

export function pickedColumns(part) {
  const picked = [...part.querySelectorAll("[data-column]")].filter((select) => select.value);
  for (const select of picked) {
    const first = picked.find((other) => other.value === select.value);
    if (first === select) continue;
    first.ariaInvalid = select.ariaInvalid = "true";
    throw {
      detail: `column ${first.dataset.column} and column ${select.dataset.column} are both the ${select.value}; keep one`,
    };
  }
  return picked.length
    ? { columns: Object.fromEntries(picked.map((select) => [select.value, select.dataset.column])) }
    : {};
}
