// The home page's drop: from a forecast and a catalog to the result, asking only for what they lack.
import { element, onDrop, send, showProblem, valuesIn } from "./forms.js";

const ROLES = ["time", "date", "longitude", "latitude", "magnitude", "depth"];
const SEED = 1; // so that the same files give the same answer

function formData(values) {
  const body = new FormData();
  for (const [name, value] of Object.entries(values)) body.append(name, value instanceof File || typeof value === "string" ? value : JSON.stringify(value));
  return body;
}

function describe({ kind, report, problem }) {
  if (!report) return problem[0].toUpperCase() + problem.slice(1);
  const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
  if (kind === "catalog") return count(report.earthquakes, "earthquake");
  if (report.kind === "likelihoods") return `Likelihoods of ${count(report.events, "earthquake")}`;
  if (report.catalogs) return count(report.catalogs, "simulated catalog");
  return `${count(report.cells, "cell")}, ${Number(report.expected_count.toPrecision(4))} earthquakes expected`;
}

function columnPicker({ headers, rows, roles }) {
  const table = document.createElement("table");
  const head = table.createTHead().insertRow();
  (headers.length ? headers : rows[0]).forEach((_, i) => {
    const select = document.createElement("select");
    select.setAttribute("aria-label", `What column ${i + 1} holds`);
    select.append(new Option("not used", ""), ...ROLES.map((role) => new Option(role, role, false, roles[role] === i + 1)));
    select.dataset.column = i + 1;
    head.appendChild(element("th", headers[i] || `Column ${i + 1}`)).append(select);
  });
  for (const row of rows) table.insertRow().append(...row.map((text) => element("td", text)));
  const box = Object.assign(document.createElement("div"), { className: "picker", tabIndex: 0, role: "group", ariaLabel: "The file's first rows" });
  box.append(table);
  return box;
}

class Start {
  constructor(form) {
    Object.assign(this, { form, files: [], made: 0, list: form.querySelector(".files"), bar: form.querySelector("progress") });
    form.elements.file.addEventListener("change", ({ target }) => {
      const files = [...target.files];
      target.value = "";
      this.run(() => this.add(files));
    });
    onDrop(form, ([...files]) => this.run(() => this.add(files)));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.run(() => this.evaluate());
    });
  }

  // One step at a time, though files may be dropped while others are still being read.
  run(step) {
    this.queue = (this.queue ?? Promise.resolve()).then(async () => {
      const button = this.form.querySelector(".primary");
      this.form.querySelector(".problem").hidden = button.disabled = true;
      this.bar.hidden = false;
      await step().catch((problem) => showProblem(this.form, problem.detail ? problem : { detail: String(problem) }));
      this.bar.hidden = true;
      button.disabled = false;
      button.hidden = !this.files.length;
    });
  }

  ofKind(kind) {
    return this.files.filter((each) => each.kind === kind);
  }

  async add(files) {
    for (const file of files) {
      const found = await send("POST", this.form.dataset.inspect, formData({ file })).catch((problem) => {
        throw { ...problem, detail: `${file.name}: ${problem.detail}` };
      });
      this.files.push({ file, ...found, card: this.card(file, found) });
      this.label();
    }
    const isWhole = this.files.length === 2 && this.ofKind("forecast").length === 1;
    if (isWhole && this.files.every((each) => each.report && !each.lacks.length)) await this.evaluate();
    else this.list.querySelector(".field:not([hidden]) [name], .picker select")?.focus();
  }

  card(file, found) {
    const card = this.form.querySelector("template").content.firstElementChild.cloneNode(true);
    card.querySelector(".name").textContent = file.name;
    card.querySelector(".found").textContent = found.table ? "Say which column holds what." : describe(found);
    const suffix = `-${++this.made}`;
    for (const field of card.querySelectorAll(".field")) {
      const input = field.querySelector("[name]");
      field.querySelector("label").htmlFor = input.id += suffix;
      input.setAttribute("aria-describedby", (field.querySelector("small").id += suffix));
      field.hidden = !found.lacks.includes(input.name);
    }
    if (found.table) card.append(columnPicker(found.table));
    card.querySelector("button").addEventListener("click", () => {
      this.files = this.files.filter((each) => each.card !== card);
      card.remove();
      this.label();
    });
    return this.list.appendChild(card);
  }

  // A second forecast is the reference, and takes the first one's answers unless it has its own.
  label() {
    const forecasts = this.ofKind("forecast");
    for (const each of this.files) {
      const isSecond = forecasts.indexOf(each) > 0;
      each.card.querySelector(".role").textContent = each.kind === "catalog" ? "Catalog" : isSecond ? "Reference" : "Forecast";
      for (const input of each.card.querySelectorAll(".field:not([hidden]) [name]")) {
        const isAnswered = isSecond && forecasts[0].lacks.includes(input.name);
        input.required = !isAnswered && ["start", "end", "min_magnitude"].includes(input.name);
        if (isAnswered) input.placeholder = "As the forecast's";
      }
    }
  }

  optionsOf({ card }) {
    const picked = [...card.querySelectorAll("[data-column]")].filter((select) => select.value);
    const columns = Object.fromEntries(picked.map((select) => [select.value, select.dataset.column]));
    const region = card.querySelector("[type=file]").files[0];
    return { ...valuesIn(card), ...(picked.length ? { columns } : {}), ...(region ? { region } : {}) };
  }

  async store(each, answered = {}) {
    const inherited = Object.fromEntries(Object.entries(answered).filter(([name]) => each.lacks.includes(name)));
    const options = { ...inherited, ...this.optionsOf(each) };
    const asked = JSON.stringify(options, (_, value) => (value instanceof File ? [value.name, value.lastModified] : value));
    if (each.asked === asked) return each.id;
    try {
      each.id = (await send("POST", `${this.form.dataset.api}/${each.kind}s`, formData({ file: each.file, ...options }))).id;
    } catch (problem) {
      // An error that an option would settle names that option.
      for (const input of each.card.querySelectorAll(".field[hidden] [name]")) {
        const suits = input.closest("[data-for]").dataset.for === each.kind;
        if (suits && new RegExp(`\\b${input.name}\\b`).test(problem.detail)) input.closest(".field").hidden = false;
      }
      throw { ...problem, detail: `the file ${each.file.name}: ${problem.detail}` };
    }
    each.asked = asked;
    return each.id;
  }

  async evaluate() {
    const [[forecast, reference, ...more], catalogs] = [this.ofKind("forecast"), this.ofKind("catalog")];
    if (!forecast || !catalogs.length) throw { detail: `add a ${forecast ? "catalog" : "forecast"} too` };
    if (more.length || catalogs.length > 1) throw { detail: "keep one catalog and at most two forecasts; daily forecasts go in one archive" };
    const body = { catalog_id: await this.store(catalogs[0]), forecast_id: await this.store(forecast), seed: SEED };
    if (reference) body.reference_id = await this.store(reference, this.optionsOf(forecast));
    const evaluation = await send("POST", `${this.form.dataset.api}/evaluations`, JSON.stringify(body));
    location.assign(this.form.dataset.then.replace("{id}", evaluation.id));
  }
}

export const setUpStart = (form) => new Start(form);
