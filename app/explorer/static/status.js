// The line that says what an action did, to the eye and to a screen reader.

import { button, byId, element } from "./dom.js";

const SHOWN_MS = 6000;
let timer;

const dismiss = () => byId("status").replaceChildren();

export function announce(text) {
  clearTimeout(timer);
  byId("status").replaceChildren(element("p", {}, text));
  timer = setTimeout(dismiss, SHOWN_MS);
}

/** A failure stays until it is dismissed or something else is announced. */
export function complain(text) {
  clearTimeout(timer);
  const message = element("p", { className: "failed" }, text, button("×", dismiss, "Dismiss"));
  byId("status").replaceChildren(message);
}
