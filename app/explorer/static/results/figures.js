// The price, the Greeks and the warnings.

import { byId, element } from "../dom.js";
import { format, percent } from "../text/format.js";

export function tile(key, name, text, unit) {
  return element(
    "div",
    {},
    element("dt", {}, name),
    element("dd", { id: `figure-${key}` }, text),
    element("dd", { className: "note" }, unit),
  );
}

export function showGreeks(result) {
  const points = (key, name, unit = "% of face") => tile(key, name, format(result[key], 4), unit);
  const greek = (key, name, unit) => tile(key, name, format(result[key], 4, 3), unit);

  byId("headline").replaceChildren(
    points("parity", "Parity"),
    tile("premium", "Premium", percent(result.premium), "over parity"),
    points("bond_floor", "Bond floor"),
    points("accrued", "Accrued"),
    points("dirty_price", "Dirty price"),
    tile("value", "Value", format(result.value, 2), "currency per bond"),
    ...(result.cash_part == null ? [] : [points("cash_part", "Cash part", "dirty, % of face")]),
    ...(result.fx_delta == null ? [] : [greek("fx_delta", "FX delta", "points per 1%")]),
  );
  byId("greeks").replaceChildren(
    greek("delta", "Delta", "shares per bond"),
    tile("parity_delta", "Parity delta", percent(result.parity_delta), "of the ratio"),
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

/** The warnings of `result` that the Greeks did not have, one of each kind. */
export function furtherWarnings({ warnings }, greeks) {
  const shown = new Set(greeks.warnings.map(({ code }) => code));
  return warnings.filter(({ code }) => !shown.has(code) && shown.add(code)).map(warningItem);
}

function warningItem({ code, message }) {
  return element("li", { className: "warning" }, message, " ", element("code", {}, code));
}
