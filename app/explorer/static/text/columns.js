// Columns copied from a spreadsheet, a terminal or a web page.

import { DATE, isDate, readDates } from "./dates.js";
import { Unreadable, readNumber, requireAll, splitList } from "./numbers.js";

const CLOSE_HEADING = /^(close|closing price|last|last price|px_last|close\/last|收盘价?)\W*$/i;
const DATE_CELL = new RegExp(`(${DATE})(?:[T ]\\d\\d?:[\\d:]+)?`, "i");

const linesOf = (text) => text.split(/[\r\n]+/).filter((line) => line.trim());
const isHeading = (line) => /^\W*\p{L}{2}/u.test(line) && !DATE_CELL.test(line);

/** A line's date, if it has one, and its other cells. */
function splitLine(line) {
  const { 0: whole, 1: date, index } = DATE_CELL.exec(line) ?? {};
  const rest = date ? `${line.slice(0, index)} ${line.slice(index + whole.length)}` : line;
  // A comma straight after the date shows that commas separate; otherwise they are a number's own.
  const isCsv = date && line[index + whole.length] === ",";
  const cell = /[\t;]/.test(line) ? /[^\t;]+/g : isCsv ? /\s*"[^"]*"|[^,]+/g : /\S+/g;
  return { date, cells: (rest.match(cell) ?? []).map(trim).filter(Boolean) };
}

const trim = (text) => text.replaceAll('"', "").trim();

/** Closes, oldest first: a plain list, or rows with dates in either order. */
export function readCloses(text) {
  const lines = linesOf(text.replace(/(\p{Sc})[ \t]+/gu, "$1"));
  const heading = isHeading(lines[0]) && lines.length > 1 ? lines.shift() : "";
  const rows = lines.map(splitLine);
  if (!rows.some(({ date }) => date)) {
    if (rows.length > 1 && lines.some((line) => /\S\t+\S/.test(line))) {
      return requireAll(closeColumn(heading, rows));
    }
    return requireAll(splitList(lines.join("\n")));
  }
  const undated = rows.findIndex(({ date }) => !date);
  if (undated >= 0) throw new Unreadable(`"${lines[undated].trim()}" has no date.`);
  const dates = readDates(rows.map(({ date }) => date));
  const repeated = dates.find((date, index) => dates.indexOf(date) < index);
  if (repeated) throw new Unreadable(`${repeated} has two closes.`);
  const closes = requireAll(closeColumn(heading, rows));
  return dates.toSorted().map((date) => closes[dates.indexOf(date)]);
}

function closeColumn(heading, rows) {
  const names = heading
    .split(/[\t;,]/)
    .map(trim)
    .filter((name) => !/date|日期/i.test(name));
  const named = names.findIndex((name) => CLOSE_HEADING.test(name));
  return rows.map(({ date, cells }) => {
    if (cells.length === 1 && names.length <= 2) return cells[0];
    if (named >= 0 && cells.length === names.length) return cells[named];
    const fault = cells.length ? `${cells.length} numbers` : "no close";
    throw new Unreadable(
      `${date ?? "A row"} has ${fault}; paste one column of closes, or head it "Close".`,
    );
  });
}

/** Rows of a time and a value, such as dividends or a curve's pillars. */
export function readPairs(text, read) {
  const lines = linesOf(text.replace(/(\p{Sc})[ \t]+/gu, "$1").replace(/ +(%|bps?\b)/gi, "$1"));
  if (isHeading(lines[0])) lines.shift();
  const rows = lines.map(splitLine).map(({ date, cells }) => (date ? [date, ...cells] : cells));
  const odd = rows.findIndex((row) => row.length !== 2);
  if (odd >= 0) throw new Unreadable(`"${lines[odd].trim()}" is not a date and one number.`);
  const values = requireAll(
    rows.map(([, value]) => value),
    read,
  );
  return readTimes(rows.map(([time]) => time)).map((time, index) => [time, values[index]]);
}

/** Dates become ISO, and years numbers. A tenor is left for the service. */
export function readTimes(texts) {
  const dates = readDates(texts.filter(isDate));
  return texts.map((text) => (isDate(text) ? dates.shift() : readNumber(text)));
}

export const splitTimes = (text) => text.match(new RegExp(`${DATE}|[^\\s,;]+`, "gi")) ?? [];
