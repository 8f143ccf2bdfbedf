// Why there is no price, or why one panel is empty.

import { button, byId, element, note } from "../dom.js";

/** Null clears it. The figures of the last good price stay, greyed and out of reach. */
export function showProblem(problem, form, retry) {
  const errors = form?.showErrors(problem?.errors ?? []) ?? problem.errors;
  const needsKey = problem?.status === 401;
  byId("figures").classList.toggle("stale", !!problem);
  byId("figures").inert = !!problem;
  byId("price-unit").textContent = problem ? "not priced" : "clean, % of face";
  byId("price-unit").classList.toggle("error", !!problem);
  byId("api-key").ariaInvalid = needsKey ? "true" : null;
  if (!problem) return byId("problem").replaceChildren();
  const items = errors.map(({ field, message }) =>
    element("li", {}, field ? button(field, () => form.reveal(field)) : null, message),
  );
  byId("problem").replaceChildren(
    element("strong", {}, problem.message),
    needsKey ? element("p", {}, ...problem.lines) : element("ul", {}, ...items),
    ...(problem.mayPass ? [button("Try again", retry)] : []),
  );
}

/** In place of a panel's content. */
export function showPanelProblem(id, problem, retry) {
  const again = problem.mayPass ? [button("Try again", retry)] : [];
  byId(id).replaceChildren(note(problem.lines.join(" "), "fault"), ...again);
}
