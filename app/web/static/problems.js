// Showing what went wrong, in the words of the form.
import { address, element, sentence } from "./elements.js";
import { reveal } from "./fields.js";

// A name as the API says it: before a colon, with an underscore, or as what to set or give.
const OPTION =
  /(?<!['"\w])(?:(?:\w+\.)*([a-z_]+)(?:\.\d+)*(?=: )|([a-z]+(?:_[a-z0-9]+)+)|(?<=\b(?:set|give|option|needs|start and) )([a-z]+))(?!['"\w])/g;

function fieldOf(part, name, path) {
  const named = [...part.querySelectorAll(`[name="${name}"]:not(:disabled, [type=hidden])`)];
  const method = (input) => input.closest("[data-method]")?.dataset.method;
  return named.find((input) => path.includes(`${method(input)}.`)) ?? named.find((input) => !method(input));
}

// Marks the fields that are named, and calls them by their labels.
function inFormsWords(part, detail) {
  const offered = detail.replace(/ or ([a-z]+_[a-z_]+)\b/g, (choice, name) => (fieldOf(part, name, "") ? choice : ""));
  return offered.replace(OPTION, (path, ...names) => {
    const input = fieldOf(part, names.slice(0, 3).find(Boolean), path);
    if (!input?.labels[0]) return path;
    reveal(input);
    input.ariaInvalid = "true";
    return `“${input.labels[0].textContent.trim()}”`;
  });
}

export function clearProblem(form) {
  form.querySelector(".problem").hidden = true;
  for (const input of form.querySelectorAll("[aria-invalid]")) input.ariaInvalid = null;
}

export function showProblem(form, problem) {
  if (!problem.detail) console.error(problem);
  const detail = problem.detail ?? "something went wrong in this page; load it again";
  const box = form.querySelector(".problem");
  const lines = problem.faults?.length > 1 ? problem.faults : [];
  const items = lines.map((fault) => element("li", (fault.line ? `Line ${fault.line}: ` : "") + fault.detail));
  for (const { kind, id, name } of problem.cited_by ?? []) {
    items.push(element("li", `The ${kind} `));
    items.at(-1).append(element("a", name, { href: address(`${kind}s/${id}`) }));
  }
  const text = problem.cited_by?.length
    ? "It cannot be deleted while these use it:"
    : inFormsWords(problem.part ?? form, detail);
  box.replaceChildren(element("strong", sentence(text)));
  if (items.length) box.appendChild(element("ul")).append(...items);
  box.hidden = false;
  box.focus();
}
