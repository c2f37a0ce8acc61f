// The methods that a form offers.
import { valuesIn } from "./fields.js";
import { send } from "./requests.js";

export function chosenMethods(form) {
  // The standard set is left to the server, which scales it down for large inputs.
  const isStandard = form.dataset.applicable && !form.dataset.edited;
  const methods = isStandard ? [] : [...form.querySelectorAll("[data-method]")];
  const ticked = methods.filter((each) => each.querySelector("label > input").matches(":checked:enabled"));
  return methods.length ? { methods: ticked.map((each) => ({ method: each.dataset.method, ...valuesIn(each) })) } : {};
}

// Greys out what the chosen models cannot serve. The standard set follows them, until the user has a say.
export async function tickMethods(form) {
  const { forecast_id, fit_id, reference_id, reference_fit_id } = valuesIn(form);
  const chosen = Object.entries({ forecast_id, fit_id, reference_id, reference_fit_id }).filter(([, id]) => id);
  const url = `${form.dataset.applicable}?${new URLSearchParams(chosen)}`;
  if (!form.dataset.applicable || url === form.dataset.asked) return;
  form.dataset.asked = url;
  form.ariaBusy = "true";
  const reply = await send("GET", url).catch(() => null); // starting the evaluation says what is wrong
  if (url !== form.dataset.asked) return;
  for (const method of reply ? form.querySelectorAll("[data-method]") : []) {
    const box = method.querySelector("label > input");
    const { method: name, ...options } = reply.standard.find((each) => each.method === box.value) ?? {};
    box.disabled = !reply.available.includes(box.value);
    if (!box.dataset.chosen) box.checked = Boolean(name);
    for (const [option, value] of Object.entries(options)) method.querySelector(`[name=${option}]`).value = value;
  }
  form.ariaBusy = null;
}
