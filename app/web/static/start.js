// The home page's drop: from a forecast and a catalog to the result, asking only for what they lack.
import { asArchive, onDrop, withoutDates } from "./drops.js";
import { address } from "./elements.js";
import { valuesIn } from "./fields.js";
import { FileCard } from "./file_card.js";
import { clearProblem, showProblem } from "./problems.js";
import { postOnce } from "./requests.js";

const SEED = 1; // so that the same files give the same answer

class Start {
  constructor(form) {
    Object.assign(this, {
      form,
      cards: [],
      list: form.querySelector(".files"),
      template: form.querySelector("template"),
    });
    form.elements.file.addEventListener("change", ({ target }) => {
      const files = [...target.files];
      target.value = "";
      this.run(() => this.add(files));
    });
    onDrop(form, (files) => this.run(() => this.add(files)));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.run(() => this.evaluate());
    });
    for (const field of form.querySelectorAll("[data-scope] .field")) field.hidden = true; // until an error names one
  }

  // One step at a time, though files may be dropped while others are still being read.
  run(step) {
    this.queue = (this.queue ?? Promise.resolve()).then(async () => {
      const [button, bar] = [".primary", "progress"].map((each) => this.form.querySelector(each));
      clearProblem(this.form);
      [button.disabled, bar.hidden] = [true, false];
      await step().catch((problem) =>
        showProblem(this.form, { part: this.form.querySelector("[data-scope]"), ...problem }),
      );
      [button.disabled, bar.hidden, button.hidden] = [false, true, !this.cards.length];
    });
  }

  ofKind(kind) {
    return this.cards.filter((card) => card.kind === kind);
  }

  async add(files) {
    const problems = [];
    for (const file of files) {
      const isListed = this.cards.some((card) =>
        card.files.some(({ name, size }) => name === file.name && size === file.size),
      );
      if (!isListed)
        await FileCard.of(file, this.template).then(
          (card) => this.put(card),
          (problem) => problems.push(problem),
        );
    }
    await this.joinSeries();
    if (problems.length > 1) throw { detail: "some files cannot be read", faults: problems };
    if (problems.length) throw problems[0];
    const isWhole = this.cards.length === 2 && this.ofKind("forecast").length === 1;
    if (isWhole && this.cards.every((card) => card.isReady)) await this.evaluate();
    else this.list.querySelector(".field:not([hidden]) [name], .picker select")?.focus();
  }

  // Forecasts whose names differ only in their dates are the windows of one series.
  async joinSeries() {
    const dated = this.ofKind("forecast").filter((card) => card.named_window);
    for (const [name, cards] of Map.groupBy(dated, (card) => withoutDates(card.files[0].name))) {
      if (new Set(cards.map((card) => card.named_window)).size < 2) continue;
      const files = cards.flatMap((card) => card.files);
      const series = await FileCard.of(asArchive(files, name), this.template);
      this.put(Object.assign(series, { files, named_window: "several" }), cards);
    }
  }

  put(card, replaced = []) {
    card?.root.querySelector("[data-remove]").addEventListener("click", () => this.put(null, [card]));
    card?.root.querySelector("[data-is-catalog]").addEventListener("click", () => {
      this.run(async () => this.put(await FileCard.of(card.file, this.template, "catalog"), [card]));
    });
    for (const { root } of replaced) root.remove();
    this.cards = [...this.cards.filter((each) => !replaced.includes(each)), ...(card ? [card] : [])];
    if (card) this.list.append(card.root);
    const [first] = this.ofKind("forecast");
    for (const each of this.cards) {
      if (each.kind === "catalog") each.label("Catalog");
      else if (each === first) each.label("Forecast");
      else each.label("Reference", first);
    }
  }

  async evaluate() {
    const [[forecast, reference, ...more], catalogs] = [this.ofKind("forecast"), this.ofKind("catalog")];
    if (!forecast || !catalogs.length) throw { detail: `add a ${forecast ? "catalog" : "forecast"} too` };
    if (more.length || catalogs.length > 1) {
      throw { detail: "keep one catalog and at most two forecasts. The files of a series need dates in their names" };
    }
    const body = { catalog_id: await catalogs[0].store(), forecast_id: await forecast.store(), seed: SEED };
    if (reference) body.reference_id = await reference.store(forecast);
    const evaluation = await postOnce(address("v1/evaluations"), {
      ...body,
      ...valuesIn(this.form.querySelector("[data-scope]")),
    });
    location.assign(address(`evaluations/${evaluation.id}`));
  }
}

export const setUpStart = (form) => new Start(form);
