// The figures and tables.

import { byId, element, format } from "./dom.js";

export function showGreeks(result) {
  const tile = (key, name, text, unit) =>
    element(
      "div",
      {},
      element("dt", {}, name),
      element("dd", { id: `figure-${key}` }, text),
      element("dd", { className: "note" }, unit),
    );
  const points = (key, name, unit = "% of face") => tile(key, name, format(result[key], 4), unit);
  const greek = (key, name, unit) => tile(key, name, format(result[key], 4, 3), unit);

  byId("headline").replaceChildren(
    points("price", "Clean price"),
    points("dirty_price", "Dirty price"),
    points("accrued", "Accrued"),
    tile("value", "Value", format(result.value, 2), "currency per bond"),
    points("parity", "Parity"),
    tile("premium", "Premium", `${format(100 * result.premium, 2)}%`, "over parity"),
    points("bond_floor", "Bond floor"),
    ...(result.cash_part == null ? [] : [points("cash_part", "Cash part", "dirty, % of face")]),
  );
  byId("greeks").replaceChildren(
    greek("delta", "Delta", "shares per bond"),
    tile("parity_delta", "Parity delta", `${format(100 * result.parity_delta, 2)}%`, "of the ratio"),
    greek("gamma", "Gamma", "per unit of spot"),
    greek("vega", "Vega", "points per 1% vol"),
    greek("theta", "Theta", "points per day"),
    greek("rho", "Rho", "points per bp"),
    greek("credit01", "Credit01", "points per bp"),
    greek("dividend01", "Dividend01", "points per bp"),
  );
  byId("warnings").replaceChildren(...result.warnings.map(warningItem));
  const { method, mesh, elements, steps, error_estimate: error } = result.numerics;
  byId("numerics").textContent =
    `Solved with ${elements} ${method.toUpperCase()} elements on a ${mesh} mesh and ${steps} ` +
    `time steps${error == null ? "" : `; estimated error ${error.toPrecision(2)} points`}.`;
}

export function warningItem({ code, message }) {
  return element("li", { className: "warning" }, message, " ", element("code", {}, code));
}

/** The triggers, cash flows and rate buckets, as the service read them from the terms. */
export function showUnderstood({ triggers, cash_flows: flows }, { rho_buckets: buckets }) {
  const when = (time) => (typeof time === "number" ? `${format(time, 2)} y` : time);
  const level = ({ share_price: start, share_price_at_end: end }) =>
    [...new Set([format(start, 2), format(end, 2)])].join(" to ");
  byId("understood").replaceChildren(
    ...table(
      ["Soft call from", "Days", "Share price"],
      triggers.map((each) => [when(each.start), each.days?.join(" of ") ?? "touch", level(each)]),
    ),
    ...table(
      ["Payment", "Kind", "% of face"],
      flows.map(({ date, time, kind, amount }) => [when(date ?? time), kind, format(amount, 4)]),
    ),
    ...table(
      ["Rate pillar", "Rho, points per bp"],
      buckets.map(({ date, value }) => [when(date), format(value, 5)]),
    ),
  );
}

function table(headings, rows) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  if (!rows.length) return [];
  return [element("table", {}, row("th", headings), ...rows.map((cells) => row("td", cells)))];
}
