import { setUpForm, showWarnings } from "./forms.js";
import { setUpMap, showOnMap } from "./map.js";
import { setUpStart } from "./start.js";

function setUp(root) {
  for (const form of root.querySelectorAll("form[data-post], form[data-upload], form[data-delete]")) setUpForm(form);
  for (const map of root.querySelectorAll("[data-map]")) setUpMap(map);
  for (const form of root.querySelectorAll("#start")) setUpStart(form);
  for (const button of root.querySelectorAll("[data-show]")) {
    button.addEventListener("click", () => showOnMap(button.dataset.show));
  }
  for (const image of root.querySelectorAll(".figure img, .result img")) {
    image.addEventListener("error", () =>
      image.setAttribute("alt", "The figure could not be drawn. Load the page again."),
    );
  }
}

// A part is swapped when its state changes or, if it states none, its content.
const stateOf = (part) => part.dataset.part || part.outerHTML;

async function follow() {
  const shown = new Map([...document.querySelectorAll("[data-part]")].map((part) => [part.id, stateOf(part)]));
  for (let pause = 400; document.querySelector("[data-live]"); pause = Math.min(pause * 1.15, 3000)) {
    await new Promise((resolve) => setTimeout(resolve, pause));
    const reply = await fetch(location.href).catch(() => null);
    if ([401, 403, 404].includes(reply?.status)) return location.reload();
    if (!reply?.ok) continue;
    const fresh = new DOMParser().parseFromString(await reply.text().catch(() => ""), "text/html");
    for (const part of fresh.querySelectorAll("[data-part]")) {
      if (shown.get(part.id) === stateOf(part)) continue;
      shown.set(part.id, stateOf(part));
      const old = document.getElementById(part.id);
      const focused = old?.contains(document.activeElement) && document.activeElement.getAttribute("href");
      if (old?.open) part.open = true;
      old?.replaceWith(part);
      setUp(part);
      if (focused) [...part.querySelectorAll("a")].find((link) => link.getAttribute("href") === focused)?.focus();
    }
  }
}

follow();
showWarnings();
setUp(document);
