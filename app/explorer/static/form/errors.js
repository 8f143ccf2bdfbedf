// The service's errors, each beside its field.

import { element } from "../dom.js";

/** The element for `path`, or else the nearest group around it. */
export function nearest(root, path) {
  const around = [...root.querySelectorAll("[data-path]")].filter((node) =>
    [".", "["].some((next) => `${path}.`.startsWith(node.dataset.path + next)),
  );
  return around.at(-1);
}

export function placeErrors(root, errors) {
  for (const old of root.querySelectorAll(".error")) old.remove();
  for (const old of root.querySelectorAll("[aria-invalid]")) {
    old.ariaInvalid = null;
    old.removeAttribute("aria-describedby");
  }
  errors.forEach(({ field, message }, index) => {
    const place = nearest(root, field);
    if (!place) return;
    const text = place.dataset.path === field ? message : `${field}: ${message}`;
    const note = element("p", { className: "error", id: `error-${index}` }, text);
    if (place.matches(".field")) {
      place.append(note);
      const control = place.querySelector("[name]");
      control.ariaInvalid = "true";
      control.setAttribute("aria-describedby", note.id);
    } else place.firstElementChild.after(note);
    place.closest("details")?.setAttribute("open", "");
  });
}
