// What the schema does not say of a field: its place, its notation, and when it is worth showing.
// A field with a value is always shown, and one that is not listed here is offered by a button.
//
//   show     true, or when to show it though it is empty
//   applies  when to show or offer it at all
//   rivals   fields that it takes the place of; `carry` gives it a value from theirs
//   hint     what leaving it empty means

import { hazardFromSpread, isAfv, spreadFromHazard } from "./model.js";
import { NOTATIONS } from "./notations.js";

const {
  amount,
  bondPrice,
  closes,
  days,
  money,
  multiple,
  plain,
  rate,
  shares,
  spread,
  text,
  time,
} = NOTATIONS;

const listed = (rows) => (Array.isArray(rows) ? rows : []);
const rights = ({ bond }) => [...listed(bond?.calls), ...listed(bond?.puts)];
const sibling = (name) => (field) => field.parent.child(name).value != null;
const underAfv = ({ request }) => isAfv(request);
const countsDays = ({ request }) => rights(request).some((right) => right?.trigger_days);
const revises = ({ request }) => listed(request.bond?.resets).some((reset) => reset?.trigger);
const accretes = ({ request }) =>
  [...rights(request).map((right) => right?.price), request.bond?.takeover_put].includes(
    "accreted",
  );
const isWindow = (field) => sibling("start")(field) || sibling("end")(field);

const within = (path, members) =>
  Object.fromEntries(Object.entries(members).map(([name, entry]) => [`${path}.${name}`, entry]));

/** One date or a window. `usual` is which of the two a new row shows. */
const timing = (usual) => ({
  date: {
    notation: time,
    show: usual === "date",
    rivals: ["start", "end"],
    carry: ({ parent }) => parent.child("start").value,
    offer: "One date",
    hint: "any day",
  },
  start: {
    notation: time,
    show: (field) => usual === "window" || isWindow(field),
    rivals: ["date"],
    carry: ({ parent }) => parent.child("date").value,
    offer: "A window",
    hint: "issue",
  },
  end: {
    notation: time,
    show: true,
    applies: (field) => field.parent.child("start").isShown,
    hint: "maturity",
  },
});

const exercise = {
  price: { notation: bondPrice },
  trigger: { notation: multiple },
  trigger_days: { notation: days, show: true, applies: sibling("trigger"), hint: "one touch" },
};

const ENTRIES = {
  ...within("market", {
    spot: { notation: money },
    valuation_date: { notation: { ...time, unit: "" }, show: true },
    volatility: { notation: rate },
    rate: { notation: rate },
    credit_spread: {
      notation: spread,
      show: true,
      rivals: ["hazard_rate"],
      carry: spreadFromHazard,
    },
    hazard_rate: {
      notation: rate,
      applies: underAfv,
      rivals: ["credit_spread"],
      carry: hazardFromSpread,
    },
    dividend_yield: { notation: rate, show: true },
    borrow_cost: { notation: rate },
    reset_intensity: { notation: { ...plain, unit: "a year" }, show: true, applies: revises },
    closes: { notation: closes, applies: countsDays, rivals: ["days_counted"] },
    days_counted: { applies: countsDays, rivals: ["closes"] },
    "days_counted.call": { show: true, hint: "0" },
    "days_counted.put": { show: true, hint: "0" },
    dividends: {},
    "dividends.date": { label: "Ex-date", notation: time },
    "dividends.amount": { notation: money },
    fx: { label: "Exchange rate" },
    "fx.spot": { label: "FX spot", notation: { ...plain, unit: "as fixed FX" } },
    "fx.volatility": { label: "FX volatility", notation: rate, show: true },
    "fx.correlation": { notation: rate, show: true },
    "fx.rate": { label: "Share's rate", notation: rate, show: true, hint: "bond's" },
  }),
  ...within("model", {
    name: { label: "Credit model", show: true },
    recovery: { notation: rate, show: true, applies: underAfv, hint: "0%" },
    stock_drop: {
      notation: rate,
      show: true,
      applies: (field) => underAfv(field) && !field.request.bond?.exchangeable,
      hint: "100%",
    },
    hazard_elasticity: { show: true, applies: underAfv, hint: "0" },
    reference_spot: { notation: money, applies: sibling("hazard_elasticity"), hint: "spot" },
    calibrate: { show: true, applies: underAfv },
  }),
  id: { label: "Name", notation: text },
  ...within("bond", {
    issue_date: { notation: time, show: true },
    maturity: { notation: time },
    face_value: { notation: amount, show: true },
    redemption: { notation: bondPrice, show: true },
    conversion_ratio: { notation: shares, show: true },
    conversion_price: { notation: money, show: true },
    calendar: {},
    business_day_convention: { label: "Business days" },
    settlement_days: {},
    accretion_yield: { notation: rate, show: accretes },
    fixed_fx: {
      label: "Fixed FX",
      notation: { ...plain, unit: "share's per bond's" },
      show: ({ request }) => !!request.market?.fx,
    },
    takeover_put: { notation: bondPrice },
    exchangeable: {},
    redemption_includes_coupon: {},
    coupon: {},
    conversion: { label: "Conversion terms" },
    calls: {},
    puts: {},
    resets: {},
    make_whole: { label: "Make-whole" },
    dividend_protection: {},
    mandatory: {},
  }),
  ...within("bond.coupon", {
    rate: {
      notation: { ...rate, unit: "or one for each period" },
      show: true,
      rivals: ["floating"],
      offer: "Fixed rate",
    },
    frequency: { notation: { ...plain, unit: "a year" } },
    day_count: { show: true },
    first_date: { notation: time, show: ({ request }) => /^\s*perp/i.test(request.bond?.maturity) },
    last_date: { notation: time },
    ex_days: { label: "Ex-coupon days" },
    floating: { rivals: ["rate"], label: "Floating rate" },
    "floating.spread": { notation: spread, show: true },
    "floating.current_rate": { notation: rate, show: true },
    "floating.floor": { notation: rate, show: true, hint: "none" },
    "floating.cap": { notation: rate, show: true, hint: "none" },
  }),
  ...within("bond.conversion", {
    start: { notation: time, show: true, hint: "issue" },
    end: { notation: time, show: true, hint: "maturity" },
    interest: { show: true },
    "contingent.trigger": { notation: multiple, show: true },
    "contingent.end": { notation: time, show: true },
    "contingent.met": { label: "Met this quarter", show: true },
  }),
  ...within("bond.calls", {
    ...timing("window"),
    ...exercise,
    trigger_base: { applies: sibling("trigger") },
    notice_days: {},
  }),
  ...within("bond.puts", { ...timing("date"), ...exercise }),
  ...within("bond.resets", {
    ...timing("date"),
    trigger: {
      notation: multiple,
      show: true,
      applies: (field) => field.parent.child("start").isShown,
    },
    floor_price: { notation: money, show: true, hint: "none" },
    multiplier: { notation: { ...multiple, unit: "of the share" }, show: true },
  }),
  ...within("bond.make_whole", {
    dates: { notation: time },
    share_prices: { notation: money },
    shares: { notation: { ...shares, unit: "a row for each date" } },
    max_ratio: { notation: shares, show: true, hint: "none" },
  }),
  ...within("bond.dividend_protection", {
    style: {},
    threshold: { notation: { ...money, unit: "a share and year" }, show: true },
    year_start: { notation: time },
  }),
  "bond.mandatory.lower_strike": { notation: money },
  "bond.mandatory.upper_strike": { notation: money },
  "numerics.tolerance": { notation: { ...plain, unit: "points" }, show: true },
};

const RANKS = new Map(Object.keys(ENTRIES).map((path, rank) => [path, rank]));

export function entryFor(path) {
  const general = path.replace(/\[\d+\]/g, "");
  const entry = RANKS.has(general) ? ENTRIES[general] : pillarEntry(general);
  return { notation: plain, rank: RANKS.get(general) ?? RANKS.size, ...entry };
}

/** A pillar's value is written as the flat value is. */
function pillarEntry(path) {
  const [, curve, member] = /^(.*)\.(date|value)$/.exec(path) ?? [];
  if (!RANKS.has(curve)) return {};
  return {
    notation:
      member === "date" ? { ...time, unit: "date or tenor" } : (ENTRIES[curve].notation ?? plain),
  };
}
