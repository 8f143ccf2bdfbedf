// Numbers as the market writes them. What is not read here stays text, and is sent as typed: the
// service validates, and its message names the slip.

/** Text that has no reading, or two. The message is for the user. */
export class Unreadable extends Error {}

const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const GROUPED = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
const ONE_GROUP = /^[-+]?[1-9]\d{0,2},\d{3}$/;
const DECIMAL_COMMA = /^[-+]?(\d+|[1-9]\d{0,2}(\.\d{3})+),\d+$/;
const UNIT = /^(.*?)\s*(%|bps?)$/i;
export const CURRENCY = /(?:\b(?:US|HK|NT|[ACS]))?\p{Sc}/gu;

/** Without the digits that binary arithmetic adds: 0.07 × 100 is 7. */
export const tidy = (number) => Number(number.toPrecision(14));

/**
 * `text` as a number, or else unchanged. "1,350" may be a decimal, so it is read only when the
 * decimal `mark` is known, or after a dollar sign.
 */
export function readNumber(text, mark = text.includes("$") ? "." : null) {
  const typed = text.normalize("NFKC").replace(CURRENCY, "").replace("−", "-").trim();
  const joined = typed.replace(/(?<=\d)['’ ](?=\d{3}\b)/g, "");
  if (!mark && ONE_GROUP.test(joined)) return text;
  let digits = joined;
  if (mark === "," || (!GROUPED.test(joined) && DECIMAL_COMMA.test(joined))) {
    digits = joined.replace(/\.(?=\d{3}\b)/g, "").replace(",", ".");
  } else if (GROUPED.test(joined)) digits = joined.replaceAll(",", "");
  return PLAIN.test(digits) && isFinite(digits) ? Number(digits) : text;
}

/** A decimal, a percentage or basis points. */
export function readRate(text, mark) {
  const [, digits, unit] = UNIT.exec(text) ?? [];
  const number = readNumber(digits ?? text, mark);
  if (typeof number !== "number") return text;
  return unit ? tidy(number / (unit === "%" ? 100 : 10_000)) : number;
}

/** A request's value as a number, however it was written; NaN if it is none. */
export const numberOf = (value) => Number(typeof value === "string" ? readRate(value) : value);

/** The decimal mark that some of `cells` prove, or null if none does or they disagree. */
export function decimalMark(cells) {
  const bare = cells.map((cell) => cell.replace(CURRENCY, "").replace(UNIT, "$1").trim());
  const comma = bare.some((cell) => DECIMAL_COMMA.test(cell) && !ONE_GROUP.test(cell));
  const pointed = bare.filter((cell) => /^[-+]?[\d,]*\.\d+$/.test(cell));
  if (!comma) return pointed.length ? "." : null;
  return pointed.every((cell) => /^[1-9]\d{0,2}\.\d{3}$/.test(cell)) ? "," : null;
}

/** The items of a list. A comma between digits separates them only if nothing else does. */
export function splitList(text) {
  const joined = text.replace(/(\p{Sc})\s+/gu, "$1").replace(/\s+(%|bps?\b)/gi, "$1");
  const cells = joined.split(/[\s;]+|,(?!\d)|(?<!\d),/).filter(Boolean);
  const isOneRun = cells.length === 1 && !GROUPED.test(cells[0].replace(CURRENCY, ""));
  return isOneRun ? cells[0].split(",") : cells;
}

/** Each of `cells` by `read`, with one decimal mark for them all. */
export function readAll(cells, read = readNumber) {
  const mark = decimalMark(cells) ?? undefined;
  return cells.map((cell) => read(cell, mark));
}

/** As `readAll`, but a cell that is no number is refused. */
export function requireAll(cells, read) {
  const numbers = readAll(cells, read);
  const bad = numbers.find((number) => typeof number !== "number");
  if (bad === undefined) return numbers;
  if (!ONE_GROUP.test(bad)) throw new Unreadable(`"${bad}" is not a number.`);
  const readings = `${bad.replace(",", "")} or ${bad.replace(",", ".")}`;
  throw new Unreadable(`"${bad}" may be ${readings}; write the one that is meant.`);
}

/** A decimal in percent or basis points, to so many significant digits. */
export function withUnit(value, unit, digits = 14) {
  return `${Number((value * (unit === "%" ? 100 : 10_000)).toPrecision(digits))}${unit}`;
}
