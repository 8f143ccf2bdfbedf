// Dates in pasted text, and the little date arithmetic that the page does. Dates are ISO text.

import { Unreadable } from "./numbers.js";

const MONTH_NAMES = [
  "january",
  "february",
  "march",
  "april",
  "may",
  "june",
  "july",
  "august",
  "september",
  "october",
  "november",
  "december",
];
const MONTHS = MONTH_NAMES.map((name) => name.slice(0, 3));
const MONTH = `(?:${[...MONTH_NAMES, "sept", ...MONTHS].join("|")})\\.?`;
const DAY = "\\d\\d?(?:st|nd|rd|th)?";
const FORMS = [
  `${MONTH}\\s*${DAY}(?:,\\s*|\\s+)\\d{4}`,
  `${DAY}\\.?[-\\s]*${MONTH}(?:[-,\\s]*\\d{4}|-\\d\\d)`,
  "\\d{4}[-/.年]\\d\\d?[-/.月]\\d\\d?日?",
  "\\d\\d?[-/.]\\d\\d?[-/.]\\d{4}",
  "\\d\\d?/\\d\\d?/\\d\\d",
  "(?:19|20)\\d\\d(?:0[1-9]|1[0-2])[0-3]\\d(?![.,]\\d)",
];

/** The source of a pattern for one date, to be used with the `i` flag. */
export const DATE = `(?<![\\w.])(?:${FORMS.join("|")})(?!\\d)`;

const WHOLE_DATE = new RegExp(`^${DATE}$`, "i");
export const isDate = (text) => WHOLE_DATE.test(text);

const iso = (year, month, day) =>
  new Date(Date.UTC(year, month - 1, day)).toISOString().slice(0, 10);

export function today() {
  const now = new Date();
  return iso(now.getFullYear(), now.getMonth() + 1, now.getDate());
}

/** The same day so many months on, or that month's last if it is shorter. */
export function addMonths(date, months) {
  const [year, month, day] = date.split("-").map(Number);
  return [iso(year, month + months, day), iso(year, month + months + 1, 0)].sort()[0];
}

export const yearsBetween = (from, to) => (Date.parse(to) - Date.parse(from)) / (365 * 86_400_000);

/** Day first or month first is settled for all of `texts` together, or refused. */
export function readDates(texts) {
  const yearLast = texts.filter((text) => /^\d\d?[-/.]\d/.test(text)).map(numbersIn);
  const dayFirst = yearLast.some(([first]) => first > 12);
  const monthFirst = yearLast.some(([, second]) => second > 12);
  const unsettled = yearLast.find(([first, second]) => first !== second);
  if (unsettled && dayFirst === monthFirst) {
    throw new Unreadable(
      `${unsettled.join("/")} may be day first or month first; write the month's name, or YYYY-MM-DD.`,
    );
  }
  return texts.map((text) => readDate(text, dayFirst));
}

const numbersIn = (text) => text.match(/\d+/g).map(Number);

function readDate(text, dayFirst) {
  if (!isDate(text)) throw new Unreadable(`"${text}" is not a date.`);
  const [written, month, day] = partsOf(text, dayFirst);
  const year = written < 100 ? written + (written < 70 ? 2000 : 1900) : written;
  const date = iso(year, month, day);
  if (numbersIn(date).join() !== [year, month, day].join()) {
    throw new Unreadable(`"${text}" is not a day of the calendar.`);
  }
  return date;
}

function partsOf(text, dayFirst) {
  const [first, second, third] = numbersIn(text.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3"));
  const named = MONTHS.findIndex((name) => text.toLowerCase().includes(name));
  if (named >= 0) return [second, named + 1, first];
  if (first > 99) return [first, second, third];
  return dayFirst ? [third, second, first] : [third, first, second];
}
