// Quicker ways to fill a clause than a field at a time. Each calls `apply(value, what)`.

import { button, element, note } from "../dom.js";
import { readPairs } from "../text/columns.js";
import { addMonths, isDate, readDates, yearsBetween } from "../text/dates.js";
import { count } from "../text/format.js";
import { readMakeWhole } from "../text/make-whole.js";
import { Unreadable, readNumber, readRate, tidy } from "../text/numbers.js";
import { NOTATIONS } from "./notations.js";

const MAX_DIVIDENDS = 2000;
const PAYMENTS_A_YEAR = { Quarterly: 4, "Twice a year": 2, Yearly: 1, Monthly: 12 };

const labelled = (caption, control, className = "field") =>
  element("div", { className }, element("label", {}, element("span", {}, caption), control));

/** A tool's controls, above the place where `attempt` says what it could not read. */
function tool(...controls) {
  const failure = Object.assign(note("", "fault"), { role: "alert" });
  const node = element("div", { className: "fields tool scratch" }, ...controls, failure);
  const attempt = (action) => {
    failure.textContent = "";
    try {
      action();
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      failure.textContent = error.message;
    }
  };
  return [node, attempt];
}

export function makeWholeTool(field, apply) {
  const box = element("textarea", {
    name: "make-whole-table",
    rows: 2,
    wrap: "off",
    spellcheck: false,
  });
  const [node, attempt] = tool(labelled("Paste the prospectus's table", box, "field long"));
  const read = () => {
    if (!box.value.trim()) return;
    const table = readMakeWhole(box.value);
    const size = `${count(table.dates.length, "date")} by ${table.share_prices.length} share prices`;
    apply({ ...field.value, ...table }, `Read a table of ${size}.`);
  };
  // While it is typed or mended, a table is whole many times before it is finished.
  box.oninput = ({ inputType }) => (!inputType || /Paste|Drop/.test(inputType)) && attempt(read);
  node.lastChild.before(button("Read the table", () => attempt(read)));
  return node;
}

/** Rows of a time and a number may be pasted into any row of `field`, and replace them all. */
export function acceptPastedRows(node, field, apply, refuse) {
  const [time, number] = field.child(0).members;
  node.onpaste = (event) => {
    const text = event.clipboardData.getData("text/plain").trim();
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    try {
      const pairs = readPairs(text, number.entry.notation.readCell);
      const rows = pairs.map(([when, value]) => ({ [time.key]: when, [number.key]: value }));
      apply(rows, `Read ${count(rows.length, "row")}.`);
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      refuse(`Not pasted. ${error.message}`);
    }
  };
}

export function recurringDividendsTool(field, apply) {
  const box = (name, placeholder = "") =>
    element("input", { name: `recurring-${name}`, placeholder, autocomplete: "off" });
  const boxes = {
    amount: box("amount"),
    first: box("first"),
    frequency: element(
      "select",
      { name: "recurring-frequency" },
      ...Object.entries(PAYMENTS_A_YEAR).map(([name, number]) => new Option(name, number)),
    ),
    growth: box("growth", "0%"),
    last: box("last", "maturity"),
  };
  const fill = () =>
    attempt(() => {
      const typed = Object.entries(boxes).map(([name, { value }]) => [name, value.trim()]);
      const rows = recurring(Object.fromEntries(typed), field.request);
      apply(rows, `Filled in ${count(rows.length, "dividend")}.`);
    });
  const [node, attempt] = tool(
    labelled("Each dividend", boxes.amount),
    labelled("First ex-date", boxes.first),
    labelled("Paid", boxes.frequency),
    labelled("Growth a year", boxes.growth),
    labelled("Until", boxes.last),
    button("Fill in dividends", fill),
  );
  node.onkeydown = ({ key, target }) => key === "Enter" && target.matches("input") && fill();
  return element("details", {}, element("summary", {}, "Recurring dividends"), node);
}

function recurring(typed, { bond, market }) {
  const [amount, growth] = [readNumber(typed.amount), readRate(typed.growth || "0")];
  if (!(typeof amount === "number" && amount > 0)) {
    throw new Unreadable("Give each dividend as an amount a share, such as 0.25.");
  }
  if (!(typeof growth === "number" && Math.abs(growth) < 1)) {
    throw new Unreadable("Give the growth as a percentage, such as 3%.");
  }
  const first = timeOf(typed.first, "Give the first ex-date, as a date or in years.");
  const until = timeOf(typed.last || bond?.maturity, 'Give a date or years in "Until".');
  const years = (time) => {
    if (typeof time === "number") return time;
    const needed = "Dates need the market's valuation date.";
    return yearsBetween(timeOf(market?.valuation_date, needed), time);
  };
  const frequency = Number(typed.frequency);
  const rows = [];
  for (let paid = 0; paid <= MAX_DIVIDENDS; paid++) {
    const date =
      typeof first === "number"
        ? tidy(first + paid / frequency)
        : addMonths(first, (paid * 12) / frequency);
    if (years(date) > years(until)) break;
    const grown = amount * (1 + growth) ** Math.floor(paid / frequency);
    rows.push({ date, amount: Number(grown.toPrecision(8)) });
  }
  if (!rows.length) throw new Unreadable(`The first ex-date is after ${until}.`);
  return rows;
}

function timeOf(value, otherwise) {
  const text = String(value ?? "");
  const time = isDate(text) ? readDates([text])[0] : NOTATIONS.time.read(text);
  if (typeof time !== "number" && !isDate(time)) throw new Unreadable(otherwise);
  return time;
}

/** What a column of closes was read as, since its order cannot be seen from the numbers. */
export function closesSummary(field, apply) {
  const { value: closes, shape } = field;
  if (!Array.isArray(closes)) return [];
  const most = shape.branches[0].maxItems;
  return [
    `${count(closes.length, "close")}: oldest ${closes[0]}, latest ${closes.at(-1)}. `,
    button(
      "Reverse",
      () => apply(closes.toReversed(), "Reversed the closes."),
      "Reverse the closes",
    ),
    ...(closes.length > most
      ? [
          " ",
          button(`Keep the latest ${most}`, () =>
            apply(closes.slice(-most), "Dropped the oldest."),
          ),
        ]
      : []),
  ];
}
