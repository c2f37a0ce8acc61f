// Forms send what they hold to the API.
import { asArchive, onDrop, withoutDates } from "./drops.js";
import { count, element } from "./elements.js";
import { keepTyping, reveal, valuesIn } from "./fields.js";
import { chosenMethods, tickMethods } from "./method_choice.js";
import { clearProblem, showProblem } from "./problems.js";
import { postOnce, send } from "./requests.js";

// What is said of an entry is shown once the page has come back.
function goOn(form, reply) {
  if (reply?.experiment_id && reply.received) sessionStorage.setItem("warnings", JSON.stringify(reply.warnings));
  if (form.dataset.then) location.assign(form.dataset.then.replace("{id}", reply?.id));
  else location.reload();
  return true;
}

export function showWarnings() {
  for (const text of JSON.parse(sessionStorage.getItem("warnings") ?? "[]")) {
    document.querySelector("main .heading")?.after(element("p", text, { className: "warning", role: "status" }));
  }
  sessionStorage.removeItem("warnings");
}

function showFiles(form) {
  const [label, { files }] = [form.querySelector(".drop strong"), form.elements.file];
  label.dataset.empty ??= label.textContent;
  label.textContent =
    files.length > 1 ? `${count(files.length, "file")}, as one forecast` : (files[0]?.name ?? label.dataset.empty);
}

function takeDrops(form) {
  form.elements.file.addEventListener("change", () => showFiles(form));
  onDrop(form, (files) => {
    if (files.length > 1 && !form.elements.file.multiple)
      return showProblem(form, { detail: "drop one file at a time" });
    const dropped = new DataTransfer();
    for (const file of files) dropped.items.add(file);
    form.elements.file.files = dropped.files;
    showFiles(form);
  });
}

async function showStored(form, stored) {
  const href = form.dataset.page.replace("{id}", stored.id);
  const text = await fetch(href).then(
    (reply) => reply.text(),
    () => "",
  );
  const heading = element("h3", "Stored: ");
  heading.append(element("a", stored.name, { href }));
  const facts = new DOMParser().parseFromString(text, "text/html").getElementById("report")?.children ?? [];
  form.querySelector(".report").append(heading, ...facts);
  form.reset();
  showFiles(form);
}

async function upload(form) {
  const [bar, files] = [form.querySelector("progress"), [...form.elements.file.files]];
  const file = files.length > 1 ? asArchive(files, withoutDates(files[0].name)) : files[0];
  const onProgress = (share) => (share < 1 ? bar.setAttribute("value", share) : bar.removeAttribute("value"));
  form.querySelector(".report")?.replaceChildren();
  bar.hidden = false;
  try {
    const stored = await postOnce(form.dataset.upload, { ...valuesIn(form), file }, { onProgress });
    return form.dataset.page ? await showStored(form, stored) : goOn(form, stored);
  } finally {
    bar.hidden = true;
  }
}

// What the service would ask before it does something that cannot be undone. Null if the answer is no.
async function confirmed(form, values) {
  if (!form.dataset.questions) return values;
  const told = Object.entries(values).filter(([name]) => /_id$|^deadline$/.test(name));
  const questions = await send("GET", `${form.dataset.questions}?${new URLSearchParams(told)}`);
  return questions.every(({ text }) => confirm(text))
    ? Object.assign(values, ...questions.map((each) => each.sets))
    : null;
}

// True if the page is being left.
async function act(form, occasion) {
  const { post, upload: uploads, delete: deletes, then, confirm: question } = form.dataset;
  if (uploads) return upload(form);
  if (question && !confirm(question)) return false;
  if (post) {
    const values = await confirmed(form, { ...valuesIn(form), ...chosenMethods(form) });
    return values && goOn(form, await postOnce(post, values, { occasion }));
  }
  // The work may have ended since the page was drawn, and then DELETE would not cancel but delete.
  const ended = !then && (await send("GET", deletes)).finished_at;
  return goOn(form, ended ? null : await send("DELETE", deletes));
}

export function setUpForm(form) {
  const occasion = `${Date.now()} ${Math.random()}`;
  let ticked;
  const follow = () => {
    for (const options of form.querySelectorAll("[data-model]")) {
      options.hidden = options.disabled = options.dataset.model !== form.elements.model.value;
    }
    ticked = Promise.all([ticked, tickMethods(form)]);
  };
  if (form.dataset.upload) takeDrops(form);
  else keepTyping(form);
  follow();
  form.addEventListener("change", ({ target }) => {
    if (target.closest("[data-method]")) form.dataset.edited = "yes";
    if (target.matches("[data-method] > label > input")) target.dataset.chosen = "yes";
    follow();
  });
  form.addEventListener("invalid", ({ target }) => reveal(target), true);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const button = form.querySelector("button");
    if (!button || button.disabled) return;
    clearProblem(form);
    button.disabled = true;
    await ticked;
    button.disabled = Boolean(await act(form, occasion).catch((problem) => showProblem(form, problem)));
    addEventListener("pageshow", () => button.removeAttribute("disabled"), { once: true });
  });
}
