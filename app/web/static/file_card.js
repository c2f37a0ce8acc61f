// A file on the home page: what was found in it, and fields for what it lacks.
import { columnPicker, pickedColumns } from "./column_picker.js";
import { address, count, sentence } from "./elements.js";
import { valuesIn } from "./fields.js";
import { formData, postOnce, send } from "./requests.js";

let made = 0;

function describe({ kind, report, problem, table }) {
  if (table) return "Say which column holds what.";
  if (!report) return sentence(problem);
  if (kind === "catalog") return count(report.earthquakes, "earthquake");
  if (report.rows) return `A forecast of counts, with ${count(report.rows, "row")}`;
  if (report.kind === "likelihoods") return `Likelihoods of ${count(report.events, "earthquake")}`;
  const windows = report.windows > 1 ? `${count(report.windows, "window")}, ` : "";
  if (report.catalogs) return windows + count(report.catalogs, "simulated catalog");
  return `${windows}${count(report.cells, "cell")}, ${Number(report.expected_count.toPrecision(4))} earthquakes expected`;
}

export class FileCard {
  static async of(file, template, kind) {
    const found = await send("POST", address("v1/inspections"), formData({ file, ...(kind && { kind }) })).catch(
      (problem) => {
        throw { ...problem, detail: `the file '${file.name}': ${problem.detail}` };
      },
    );
    return new FileCard(file, found, template);
  }

  constructor(file, found, template) {
    Object.assign(this, found, { file, files: [file], root: template.content.firstElementChild.cloneNode(true) });
    this.root.querySelector(".name").textContent = file.name;
    this.root.querySelector(".found").textContent = describe(found);
    this.root.querySelector(`[data-for]:not([data-for=${found.kind}])`).remove();
    const isTable = ["csep_ascii", "map", "catalogs", undefined].includes(found.report?.format);
    this.root.querySelector("[data-is-catalog]").hidden = found.kind === "catalog" || !isTable;
    const suffix = `-${++made}`;
    for (const field of this.root.querySelectorAll(".field")) {
      const input = field.querySelector("[name]");
      input.id += suffix;
      field.querySelector("label").htmlFor = input.id;
      field.querySelector("small").id += suffix;
      input.setAttribute("aria-describedby", field.querySelector("small").id);
      field.hidden = !found.lacks.includes(input.name) || Boolean(found.table && input.name === "columns");
    }
    if (found.table) this.root.append(columnPicker(found.table));
  }

  get isReady() {
    return Boolean(this.report) && !this.lacks.length;
  }

  // A reference takes the first forecast's answers, unless it has its own.
  label(role, first) {
    this.root.querySelector(".role").textContent = role;
    for (const input of this.root.querySelectorAll(".field:not([hidden]) [name]")) {
      const isAnswered = Boolean(first?.lacks.includes(input.name));
      input.required =
        !isAnswered && this.lacks.includes(input.name) && ["start", "end", "min_magnitude"].includes(input.name);
      if (isAnswered) input.placeholder = "As the forecast's";
    }
  }

  async store(first) {
    const answered = Object.entries(first ? valuesIn(first.root) : {}).filter(([name]) => this.lacks.includes(name));
    try {
      const options = { ...Object.fromEntries(answered), ...valuesIn(this.root), ...pickedColumns(this.root) };
      return (await postOnce(address(`v1/${this.kind}s`), { ...options, file: this.file })).id;
    } catch (problem) {
      throw {
        ...problem,
        part: this.root,
        detail: `the file '${this.file.name}' cannot be read. ${sentence(problem.detail)}`,
      };
    }
  }
}
