export const element = (tag, text, properties = {}) =>
  Object.assign(document.createElement(tag), { textContent: text }, properties);

export const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

// Only a plain word is capitalised, as a name or an id must stay what it is.
export const sentence = (text) => text.replace(/^[a-z](?=[a-z]*[ :,])/, (letter) => letter.toUpperCase());

// The address of a page or a route, behind a proxy's prefix too.
export const address = (path) => document.querySelector(".brand").pathname + path;
