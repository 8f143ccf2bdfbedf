// Changing the credit model, with nothing for the user to clear or to type again.

import { numberOf, withUnit } from "../text/numbers.js";

export const isAfv = (request) => /^\s*a/i.test(request.model?.name ?? "");

export const creditField = (request) =>
  (request.market?.hazard_rate ?? "") === "" ? "credit_spread" : "hazard_rate";

const loss = (request) => 1 - (numberOf(request.model?.recovery) || 0);

// A spread keeps fewer digits than a hazard rate, so that it comes back as it was.
export const spreadFromHazard = ({ request }) =>
  converted(request.market.hazard_rate, (hazard) => [hazard * loss(request), "bp", 8]);

export const hazardFromSpread = ({ request }) =>
  converted(request.market.credit_spread, (spread) => [spread / loss(request), "%", 10]);

function converted(credit, convert) {
  if (Array.isArray(credit)) {
    return credit.map((pillar) => ({ ...pillar, value: converted(pillar?.value, convert) }));
  }
  const [value, unit, digits] = convert(numberOf(credit ?? undefined));
  return Number.isFinite(value) ? withUnit(value, unit, digits) : undefined;
}

/** Under TF, AFV's fields wait in the sheet, and a hazard rate becomes its spread. */
export function followModel(sheet) {
  const { request } = sheet;
  if (isAfv(request)) {
    request.model = { ...sheet.parked, ...request.model };
    delete sheet.parked;
    return;
  }
  if (creditField(request) === "hazard_rate") {
    request.market.credit_spread = spreadFromHazard(sheet);
    delete request.market.hazard_rate;
  }
  const { name, ...afv } = request.model ?? {};
  if (Object.keys(afv).length) sheet.parked = afv;
  if (name) request.model = { name };
  else delete request.model;
}
