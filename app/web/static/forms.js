// Forms send what they hold to the API. A field that is left alone is left out.

function valueOf(input) {
  const text = input.value.trim();
  if (input.dataset.kind === "boolean") return input.checked === input.defaultChecked ? undefined : input.checked;
  if (text === "") return undefined;
  if (input.dataset.kind === "number") return Number(text);
  if (!["json", "list"].includes(input.dataset.kind)) return text;
  for (const json of [text, `[${text}]`]) {
    try {
      const value = JSON.parse(json);
      return typeof value === "number" && input.dataset.kind === "list" ? [value] : value;
    } catch {
      continue;
    }
  }
  return text;
}

export function valuesIn(part) {
  const values = {};
  for (const input of part.querySelectorAll("[data-kind]:not(:disabled)")) {
    const isOwn = (input.closest("[data-method]") ?? part) === part;
    const name = input.selectedOptions?.[0]?.dataset.name ?? input.name;
    if (isOwn && valueOf(input) !== undefined) values[name] = valueOf(input);
  }
  return values;
}

function bodyOf(form) {
  // The standard set is left to the server, which scales it down for large inputs.
  const isStandard = form.dataset.applicable && !form.dataset.edited;
  const methods = isStandard ? [] : [...form.querySelectorAll("[data-method]")];
  const ticked = methods.filter((each) => each.querySelector("label > input").matches(":checked:enabled"));
  const listed = ticked.map((each) => ({ method: each.dataset.method, ...valuesIn(each) }));
  return { ...valuesIn(form), ...(methods.length ? { methods: listed } : {}) };
}

function hideOtherModels(form) {
  for (const options of form.querySelectorAll("[data-model]")) {
    options.hidden = options.disabled = options.dataset.model !== form.elements.model.value;
  }
}

// Greys out what the chosen models cannot serve. The standard set follows them, until the user has a say.
async function tickMethods(form) {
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

export function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

export function showProblem(form, problem) {
  const box = form.querySelector(".problem");
  box.replaceChildren(element("strong", problem.detail[0].toUpperCase() + problem.detail.slice(1)));
  if (problem.faults?.length > 1) {
    const lines = problem.faults.map((fault) => element("li", (fault.line ? `Line ${fault.line}: ` : "") + fault.detail));
    box.appendChild(element("ul")).append(...lines);
  }
  box.hidden = false;
  box.focus();
}

// XMLHttpRequest, because fetch does not report how far an upload has come.
export function send(method, url, body, onProgress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(method, url);
    request.responseType = "json";
    if (typeof body === "string") request.setRequestHeader("Content-Type", "application/json");
    if (onProgress) request.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    request.onload = () =>
      request.status < 300 ? resolve(request.response) : reject(request.response ?? { detail: `the server answered ${request.status}` });
    request.onerror = () => reject({ detail: "the service cannot be reached; try again" });
    request.send(body);
  });
}

// What is said of an entry is shown once the page has come back.
function goOn(form, reply) {
  if (reply?.experiment_id && reply.received) sessionStorage.setItem("warnings", JSON.stringify(reply.warnings));
  if (form.dataset.then) location.assign(form.dataset.then.replace("{id}", reply?.id));
  else location.reload();
}

export function showWarnings() {
  for (const text of JSON.parse(sessionStorage.getItem("warnings") ?? "[]")) {
    document.querySelector("main .heading")?.after(Object.assign(element("p", text), { className: "warning", role: "status" }));
  }
  sessionStorage.removeItem("warnings");
}

async function upload(form) {
  const [bar, report, body] = [form.querySelector("progress"), form.querySelector(".report"), new FormData()];
  for (const [name, value] of Object.entries(valuesIn(form))) {
    body.append(name, typeof value === "string" ? value : JSON.stringify(value));
  }
  for (const input of form.querySelectorAll("[type=file]")) if (input.files[0]) body.append(input.name, input.files[0]);
  report?.replaceChildren();
  bar.hidden = false;
  try {
    const stored = await send("POST", form.dataset.upload, body, (share) =>
      share < 1 ? (bar.value = share) : bar.removeAttribute("value"),
    );
    if (!report) return goOn(form, stored);
    const href = form.dataset.page.replace("{id}", stored.id);
    const page = new DOMParser().parseFromString(await (await fetch(href)).text(), "text/html");
    const heading = element("h3", "Stored: ");
    heading.append(Object.assign(element("a", stored.name), { href }));
    report.append(heading, ...(page.getElementById("report")?.children ?? []));
    form.reset();
    showFile(form);
  } finally {
    bar.hidden = true;
  }
}

function showFile(form) {
  const label = form.querySelector(".drop strong");
  label.dataset.empty ??= label.textContent;
  label.textContent = form.elements.file.files[0]?.name ?? label.dataset.empty;
}

export function onDrop(form, take) {
  form.addEventListener("dragleave", () => form.classList.remove("over"));
  form.addEventListener("dragover", (event) => {
    event.preventDefault();
    form.classList.add("over");
  });
  form.addEventListener("drop", (event) => {
    event.preventDefault();
    form.classList.remove("over");
    if (event.dataTransfer.files.length) take(event.dataTransfer.files);
  });
}

function takeDrops(form) {
  form.elements.file.addEventListener("change", () => showFile(form));
  onDrop(form, (files) => {
    if (files.length > 1) return showProblem(form, { detail: "drop one file at a time; a series is one archive" });
    form.elements.file.files = files;
    showFile(form);
  });
}

async function act(form) {
  const { post, upload: uploads, delete: deletes, then, confirm: question } = form.dataset;
  if (uploads) return upload(form);
  if (question && !confirm(question)) return;
  // The work may have ended since the page was drawn, and then DELETE would not cancel but delete.
  const ended = deletes && !then && (await send("GET", deletes)).finished_at;
  const reply = ended ? null : await (post ? send("POST", post, JSON.stringify(bodyOf(form))) : send("DELETE", deletes));
  goOn(form, reply);
}

export function setUpForm(form) {
  if (form.dataset.upload) takeDrops(form);
  let ticked;
  const follow = () => {
    hideOtherModels(form);
    ticked = Promise.all([ticked, tickMethods(form)]);
  };
  follow();
  form.addEventListener("change", ({ target }) => {
    if (target.closest("[data-method]")) form.dataset.edited = "yes";
    if (target.matches("[data-method] > label > input")) target.dataset.chosen = "yes";
    follow();
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const button = form.querySelector("button");
    if (!button || button.disabled) return;
    form.querySelector(".problem").hidden = button.disabled = true;
    try {
      await ticked;
      await act(form);
    } catch (problem) {
      showProblem(form, problem.detail ? problem : { detail: String(problem) });
    } finally {
      button.disabled = false;
    }
  });
}
