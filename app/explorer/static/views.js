// The page shows one bond, or the book. Each keeps its state while the other is shown.

import { byId } from "./dom.js";

const VIEWS = ["bond", "book"];

export function showView(shown) {
  for (const name of VIEWS) {
    byId(name).hidden = name !== shown;
    byId(`show-${name}`).ariaPressed = String(name === shown);
  }
  byId("bond-tools").hidden = shown !== "bond";
}

export function startViews() {
  for (const name of VIEWS) byId(`show-${name}`).onclick = () => showView(name);
  // Buttons, because a link to an anchor would take the bond out of the address.
  for (const jump of document.querySelectorAll("[data-jump]")) {
    jump.onclick = () => {
      const place = byId(jump.dataset.jump);
      place.focus({ preventScroll: true });
      place.scrollIntoView();
    };
  }
}
