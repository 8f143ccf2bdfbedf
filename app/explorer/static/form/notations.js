// How each kind of value is read and written, and the unit that its label names.

import { readCloses, readTimes, splitTimes } from "../text/columns.js";
import { isDate, readDates } from "../text/dates.js";
import { Unreadable, readAll, readNumber, readRate, splitList, withUnit } from "../text/numbers.js";

const plain = {
  read: readNumber,
  readCell: readNumber,
  write: String,
  readList(text) {
    return readAll(splitList(text), this.readCell);
  },
};

// A unit is sent as it was typed: it tells the service that "60%" is no slip for 0.6%.
const scaled = (unit) => ({
  ...plain,
  unit: `${unit} or decimal`,
  readCell: readRate,
  write: (value) => (typeof value === "number" ? withUnit(value, unit) : String(value)),
});

function readTime(text) {
  try {
    // A date that may be read two ways is left for the service, which names both.
    return isDate(text) && /^\d{4}|[a-z].*\d{4}$/i.test(text)
      ? readDates([text])[0]
      : readNumber(text);
  } catch (error) {
    if (error instanceof Unreadable) return text;
    throw error;
  }
}

export const NOTATIONS = {
  plain,
  text: { ...plain, read: String },
  rate: scaled("%"),
  spread: scaled("bp"),
  multiple: { ...scaled("%"), unit: "of conv. price" },
  bondPrice: { ...plain, unit: "% of face" },
  shares: { ...plain, unit: "shares" },
  money: { ...plain, unit: "currency" },
  // No denomination has three decimals, so "1,000" has one reading.
  amount: { ...plain, unit: "currency", read: (text) => readNumber(text, ".") },
  time: {
    ...plain,
    unit: "date or years",
    read: readTime,
    readList: (text) => readTimes(splitTimes(text)),
  },
  days: {
    ...plain,
    unit: "N of M",
    separator: " of ",
    readList: (text) =>
      /^(\d+)\s*(?:out of|of|[/,; ])\s*(\d+)$/i.exec(text)?.slice(1).map(Number) ?? text,
  },
  closes: { ...plain, unit: "paste a column, oldest first or with dates", readList: readCloses },
};
