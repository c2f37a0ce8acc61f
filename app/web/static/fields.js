// Reading a form's fields, each by its data-kind. One that is left alone is left out.
const NUMBER = /[-−]?\d*\.?\d+(?:e-?\d+)?(?:\s*°?\s*[NSEW]\b)?/gi;

// With any punctuation between them, and with hemispheres.
const numbersIn = (text) =>
  (text.match(NUMBER) ?? []).map((each) => Number.parseFloat(each.replace("−", "-")) * (/[SW]$/i.test(each) ? -1 : 1));

function asJson(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function asPairs(text) {
  const numbers = numbersIn(text);
  return numbers.flatMap((_, i) => (i % 2 ? [] : [numbers.slice(i, i + 2)]));
}

function asRegion(text) {
  const [longitude, latitude, radius_km, ...more] = numbersIn(text);
  if (text.startsWith("{") || radius_km === undefined) return asJson(text);
  return more.length ? { type: "Polygon", coordinates: [asPairs(text)] } : { longitude, latitude, radius_km };
}

const READERS = {
  number: Number,
  json: asJson,
  list: (text) => (/^[\s[]*[-−\d.]/.test(text) ? numbersIn(text) : asJson(text)),
  pairs: asPairs,
  region: asRegion,
};

function valueIn(input) {
  if (input.type === "file") return input.files[0];
  if (input.type === "checkbox" && input.dataset.kind === "item") return input.checked ? input.value : undefined;
  if (input.type === "checkbox") return input.checked === input.defaultChecked ? undefined : input.checked;
  const text = input.value.trim();
  return text === "" ? undefined : (READERS[input.dataset.kind] ?? String)(text);
}

export function valuesIn(part) {
  const values = {};
  for (const input of part.querySelectorAll("[data-kind]:not(:disabled)")) {
    const [name, value] = [input.selectedOptions?.[0]?.dataset.name ?? input.name, valueIn(input)];
    if (value === undefined || (input.closest("[data-method]") ?? part) !== part) continue;
    values[name] = input.dataset.kind === "item" ? [...(values[name] ?? []), value] : value;
  }
  return values;
}

export function reveal(input) {
  for (let above = input; above; above = above.parentElement) {
    if (above.matches("details")) above.open = true;
    if (above.matches(".field")) above.hidden = false;
  }
}

// What was typed stays with the page's place in the history, for the Back button.
export function keepTyping(form) {
  for (const input of form.querySelectorAll("[data-kind][id]:not([type=file], [type=checkbox])")) {
    const typed = history.state?.[input.id];
    if (typed && !form.hasAttribute("data-forget")) {
      input.value = typed;
      reveal(input);
    }
    input.addEventListener("input", () => history.replaceState({ ...history.state, [input.id]: input.value }, ""));
  }
}
