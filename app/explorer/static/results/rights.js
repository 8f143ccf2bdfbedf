// Every right as the service resolved it: in its words, and on a timeline.

import { byId, element } from "../dom.js";
import { addMonths, yearsBetween } from "../text/dates.js";
import { count, title, when } from "../text/format.js";

// In an order that no edit changes.
const LANES = {
  conversion: "Conversion",
  contingent_conversion: "Contingent",
  mandatory: "Mandatory",
  call: "Hard call",
  soft_call: "Soft call",
  put: "Put",
  conditional_put: "Conditional put",
  takeover_put: "Takeover put",
  make_whole: "Make-whole",
};
const MOST_SENTENCES = 4;
const MOST_TICKS = 7;

export function showRights({ rights, cash_flows: flows, times, dates }) {
  const life = times.at(-1);
  const share = (time) => `${(100 * Math.min(time, life)) / life}%`;

  function mark(start, end, text) {
    const node = element("i", { className: end > start ? "span" : "day", title: text });
    node.style.left = share(start);
    if (end > start) node.style.width = share(Math.min(end, life) - start);
    return node;
  }

  function lane(kind, name, marks, description) {
    const track = element("dd", { className: "track", ariaHidden: "true" }, ...marks);
    const node = element("div", { className: "lane" }, element("dt", {}, name), track, description);
    node.dataset.kind = kind;
    return node;
  }

  const held = new Set(rights.map(({ kind }) => kind));
  const kinds = [...new Set([...Object.keys(LANES), ...held])].filter((kind) => held.has(kind));
  const lanes = kinds.map((kind) => {
    const ofKind = rights.filter((right) => right.kind === kind);
    const marks = ofKind.map((right) => mark(right.start_time, right.end_time, right.text));
    return lane(kind, LANES[kind] ?? title(kind), marks, sentences(ofKind.map(({ text }) => text)));
  });
  const payments = flows.map(({ time, kind }) => mark(time, time, kind));
  const scale = ticks(life, dates?.[0]).map(([time, text]) => {
    const node = element("span", {}, text);
    node.style.left = share(time);
    return node;
  });
  byId("understood").replaceChildren(
    element(
      "div",
      { className: "lane", ariaHidden: "true" },
      element("span"),
      element("div", { className: "ticks" }, ...scale),
    ),
    element(
      "dl",
      {},
      ...lanes,
      lane(
        "payments",
        "Payments",
        payments,
        sentences([paymentsInWords(flows, held.has("mandatory"))]),
      ),
    ),
  );
}

/** A long schedule shows its first few, and the rest on request. */
function sentences(texts) {
  const paragraphs = texts.map((text) => element("p", {}, ...withWholeDates(text)));
  const rest = texts.length > MOST_SENTENCES ? paragraphs.splice(MOST_SENTENCES - 1) : [];
  const more = element("details", {}, element("summary", {}, `${rest.length} more`), ...rest);
  return element("dd", { className: "words" }, ...paragraphs, rest.length ? more : null);
}

/** A line would otherwise break at a date's hyphens. */
function withWholeDates(text) {
  const parts = text.split(/(\d{4}-\d\d-\d\d)/);
  return parts.map((part, index) => (index % 2 ? element("time", {}, part) : part));
}

function paymentsInWords(flows, isMandatory) {
  const coupons = flows.filter(({ kind }) => kind === "coupon");
  const redemption = flows.find(({ kind }) => kind === "redemption");
  const amount = (flow) => Number(flow.amount.toFixed(4));
  const day = (flow) => (flow.date ? `on ${flow.date}` : `at ${when(flow.time)}`);
  // A perpetual's payments are listed only for a while.
  const toCome =
    redemption || isMandatory
      ? `${count(coupons.length, "coupon")} to come`
      : "Coupons without end";
  return [
    coupons.length
      ? `${toCome}, the next of ${amount(coupons[0])} ${day(coupons[0])}.`
      : "No coupons.",
    redemption ? `Redeemed at ${amount(redemption)} ${day(redemption)}.` : "No redemption in cash.",
  ].join(" ");
}

/** Each tick's time and label: the starts of calendar years or months, or else round years. */
function ticks(life, valuationDate) {
  const months =
    [1, 3, 6, 12, 24, 60, 120, 240].find((step) => (12 * life) / step <= MOST_TICKS) ?? 600;
  const steps = Array.from({ length: MOST_TICKS + 13 }, (_, index) => index * months);
  const all = steps.map((step) => {
    if (!valuationDate) return [step / 12, `${Number((step / 12).toFixed(2))} y`];
    const date = addMonths(`${valuationDate.slice(0, 4)}-01-01`, step);
    return [yearsBetween(valuationDate, date), date.slice(0, months < 12 ? 7 : 4)];
  });
  return all.filter(([time]) => time >= 0 && time <= life);
}
