// How the bond ends, and when.

import { byId, element, note } from "../dom.js";
import { isAfv } from "../form/model.js";
import { format, percent, title } from "../text/format.js";
import { tile } from "./figures.js";

export function showEndings({ endings, expected_life: life }, request) {
  const rows = Object.entries(endings).map(([name, chance]) => {
    const bar = element("i");
    bar.style.width = `${100 * chance}%`;
    const row = element(
      "div",
      {},
      element("dt", {}, title(name)),
      element("dd", { className: "bar", ariaHidden: "true" }, bar),
      element("dd", { id: `ending-${name}` }, percent(chance, 1)),
    );
    row.dataset.kind = name;
    return row;
  });
  byId("endings").replaceChildren(
    element("dl", { className: "chances" }, ...rows),
    element("dl", {}, tile("expected_life", "Expected life", format(life, 2), "years")),
    ...(isAfv(request) ? [] : [note("Only AFV gives a chance of default.")]),
  );
}
