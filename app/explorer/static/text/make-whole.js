// A make-whole table as it is copied from a prospectus. PDF viewers and web pages break the lines
// anywhere, so it is read as a stream of dates, numbers and words.

import { DATE, isDate, readDates } from "./dates.js";
import { CURRENCY, Unreadable, requireAll, splitList } from "./numbers.js";

const TOKEN = new RegExp(`${DATE}|-?\\.?\\d+(?:[.,]\\d+)*|[-–—]+(?!\\S)|\\p{L}+`, "giu");
const CSV_ROW = new RegExp(`^${DATE},\\d`, "im");
const FOOTNOTE = /\(\d\)/g;
const LEADER = /(?:\. ?){2,}/g;

/** The `dates`, `share_prices` and `shares` of a table with dates down the side or along the top. */
export function readMakeWhole(text) {
  const spaced = CSV_ROW.test(text) ? text.replaceAll(",", " ") : text;
  const plain = spaced.replace(CURRENCY, " ").replace(FOOTNOTE, " ").replace(LEADER, " ");
  const runs = runsOf(plain.match(TOKEN) ?? []);
  const isDated = runs.some(({ dates }) => dates.length);
  const across = runs.find(({ dates }) => dates.length > 1);
  const { times, prices, rows } = !isDated
    ? byLines(plain)
    : across
      ? turned(across)
      : byRows(runs);
  if (prices.length < 2 || !rows.length) {
    throw new Unreadable("Paste the whole table: the share prices, then a row for each date.");
  }
  rows.forEach((row, index) => {
    if (row.length === prices.length) return;
    throw new Unreadable(
      `The row for ${times[index]} has ${row.length} numbers, for ${prices.length} share prices.`,
    );
  });
  const numbers = requireAll([...prices, ...rows.flat()]);
  const next = () => numbers.splice(0, prices.length);
  return {
    dates: isDated ? readDates(times) : requireAll(times),
    share_prices: next(),
    shares: rows.map(next),
  };
}

/** Each unbroken run of numbers, with the dates just before it. A dash is a zero. */
function runsOf(tokens) {
  const runs = [{ dates: [], cells: [] }];
  for (const token of tokens) {
    const isWord = /^\p{L}+$/u.test(token);
    if (isWord || (isDate(token) && runs.at(-1).cells.length)) runs.push({ dates: [], cells: [] });
    if (isDate(token)) runs.at(-1).dates.push(token.replace(/\s+/g, " "));
    else if (!isWord) runs.at(-1).cells.push(/\d/.test(token) ? token : "0");
  }
  return runs.filter(({ cells }) => cells.length);
}

/** A wide table may come in several blocks, each with its own share prices. */
function byRows(runs) {
  const [prices, rows] = [[], new Map()];
  let heading = [];
  for (const {
    dates: [date],
    cells,
  } of runs) {
    if (date) {
      // A block after a page break may repeat the last one's heading.
      if (heading.join() !== prices.slice(-heading.length).join()) prices.push(...heading);
      heading = [];
      rows.set(date, [...(rows.get(date) ?? []), ...cells]);
    } else if (cells.length > 1) heading = cells;
  }
  return { times: [...rows.keys()], prices, rows: [...rows.values()] };
}

function turned({ dates, cells }) {
  const width = dates.length + 1;
  const column = (place) => cells.filter((_, index) => index % width === place);
  return { times: dates, prices: column(0), rows: dates.map((_, index) => column(index + 1)) };
}

/** With years in place of dates, only the lines tell the rows apart. */
function byLines(text) {
  const lines = text.split("\n").map((line) => splitList(line).filter((cell) => /\d/.test(cell)));
  const [prices = [], ...rows] = lines.filter((cells) => cells.length > 1);
  return { times: rows.map(([time]) => time), prices, rows: rows.map((row) => row.slice(1)) };
}
