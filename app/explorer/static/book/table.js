// A priced book as a table that sorts by any column, with its totals.

import { button, byId, element, enable } from "../dom.js";
import { count, format, percent, title } from "../text/format.js";
import { numberOf } from "../text/numbers.js";

const PAGE_ROWS = 100;
const NAMING = /^(id|name|bond|security|description|issuer|isin|ticker)$/i;
const LEADING = [
  "price",
  "target.price",
  "target.dirty_price",
  "cheapness",
  "implied_volatility",
  "parity_delta",
  "currency",
];
const collator = new Intl.Collator("en", { numeric: true });

export class BookTable {
  #order = { column: null, sign: 1 };
  #page = 0;

  /** `openRow(row, name)` is called when the user chooses a row's bond. */
  constructor(book, openRow) {
    Object.assign(this, { book, openRow, rows: book.rows });
    const inputs = book.columns.filter(({ role }) => role !== "result");
    const naming =
      inputs.find(({ field }) => field === "id") ??
      inputs.find(({ name }) => NAMING.test(name.trim())) ??
      inputs.find(({ role }) => role === "other");
    const nameOf = (row) => String(row.cells[naming?.name] ?? `Row ${row.row}`);
    const hasRemarks = book.rows.some(remarks);
    const isFilled = ({ role, name }) =>
      role !== "result" || book.rows.some((row) => row.results?.[name] != null);
    const others = book.columns.filter((column) => column !== naming && isFilled(column));
    others.sort((a, b) => rank(a, book) - rank(b, book));
    this.columns = [
      {
        heading: naming?.name ?? "Bond",
        value: nameOf,
        cell: (row) => this.#opener(row, nameOf(row)),
      },
      { heading: "Row", value: (row) => row.row },
      ...(hasRemarks ? [{ heading: "Remarks", value: remarks, cell: remarksCell }] : []),
      ...others.map((column) => (column.role === "result" ? resultColumn : inputColumn)(column)),
    ];
    byId("book-previous").onclick = () => this.#turn(-1);
    byId("book-next").onclick = () => this.#turn(1);
    this.#drawFrame();
    this.#drawRows();
  }

  #opener(row, name) {
    const content = row.request ? button(name, () => this.openRow(row, name)) : name;
    return element("th", { scope: "row" }, content);
  }

  #drawFrame() {
    const headings = this.columns.map((column) => {
      column.node = element(
        "th",
        { scope: "col" },
        button(column.heading, () => this.#sort(column)),
      );
      return column.node;
    });
    const totals = this.book.totals.map(({ currency, positions, left_out: leftOut, results }) => {
      const counted = count(positions, "position") + (leftOut ? `, ${leftOut} left out` : "");
      const label = element(
        "th",
        { scope: "row" },
        `Total ${currency} `,
        element("small", {}, counted),
      );
      const cells = this.columns
        .slice(1)
        .map((column) => element("td", {}, column.text?.({ results })));
      return element("tr", {}, label, ...cells);
    });
    this.body = element("tbody");
    const parts = [
      element("thead", {}, element("tr", {}, ...headings)),
      this.body,
      element("tfoot", {}, ...totals),
    ];
    byId("book-table").replaceChildren(element("table", {}, ...parts));
  }

  #drawRows() {
    const first = this.#page * PAGE_ROWS;
    const shown = this.rows.slice(first, first + PAGE_ROWS);
    const plain = (column, row) => element("td", {}, (column.text ?? column.value)(row));
    this.body.replaceChildren(
      ...shown.map((row) => {
        const cells = this.columns.map((column) => column.cell?.(row) ?? plain(column, row));
        return element("tr", { className: row.error ? "failed" : "" }, ...cells);
      }),
    );
    byId("book-pages").hidden = this.rows.length <= PAGE_ROWS;
    byId("book-page").textContent =
      `${first + 1} to ${first + shown.length} of ${format(this.rows.length, 0)}`;
    enable(byId("book-previous"), first > 0);
    enable(byId("book-next"), first + PAGE_ROWS < this.rows.length);
  }

  #turn(pages) {
    const last = Math.ceil(this.rows.length / PAGE_ROWS) - 1;
    this.#page = Math.max(0, Math.min(this.#page + pages, last));
    this.#drawRows();
  }

  /** Empty cells come last either way. */
  #sort(column) {
    const sign = this.#order.column === column ? -this.#order.sign : 1;
    this.#order = { column, sign };
    this.#page = 0;
    const keyed = this.book.rows.map((row) => [sortKey(column.value(row)), row]);
    keyed.sort(([a], [b]) =>
      a === null || b === null ? (a === null) - (b === null) : sign * compare(a, b),
    );
    this.rows = keyed.map(([, row]) => row);
    for (const { node } of this.columns) node.ariaSort = null;
    column.node.ariaSort = sign > 0 ? "ascending" : "descending";
    this.#drawRows();
  }
}

/** What a desk looks at first comes first: in the file's order, the terms would hide it. */
function rank({ role, name, field }, { totals }) {
  const leading = LEADING.indexOf(role === "result" ? name : field);
  if (leading >= 0) return leading - LEADING.length;
  if (role !== "result") return 2;
  return totals.some(({ results }) => results[name] != null) ? 0 : 1;
}

function sortKey(value) {
  if (value == null || value === "") return null;
  return Number.isNaN(numberOf(value)) ? String(value) : numberOf(value);
}

const compare = (a, b) =>
  typeof a === "number" && typeof b === "number" ? a - b : collator.compare(a, b);

const remarks = ({ error, warnings }) => error ?? warnings.map(({ message }) => message).join(" ");

function remarksCell(row) {
  const { error, warnings } = row;
  const folded = () =>
    element("details", {}, element("summary", {}, count(warnings.length, "warning")), remarks(row));
  return element("td", { className: "remarks" }, error ?? (warnings.length ? folded() : null));
}

function resultColumn({ name, decimals, percent: isPercent }) {
  const value = (row) => row.results?.[name];
  const text = (row) => {
    if (typeof value(row) !== "number") return value(row);
    return isPercent ? percent(value(row), decimals ?? 2) : format(value(row), decimals ?? 4);
  };
  return { heading: title(name), value, text };
}

function inputColumn({ name }) {
  const value = (row) => row.cells[name];
  return { heading: name, value, cell: (row) => element("td", { className: "input" }, value(row)) };
}
