// A spreadsheet of bonds: sent to the service as it is, and shown as a table.

import { onProblem, upload } from "../api.js";
import { byId, element } from "../dom.js";
import { fromBody } from "../sheet/files.js";
import { announce, complain } from "../status.js";
import { count } from "../text/format.js";
import { download } from "../transfer.js";
import { BookTable } from "./table.js";

export class Book {
  #round = new AbortController();
  #file = null;
  #map = null;
  /** The query behind the table that is shown, so that a download holds the same figures. */
  #query = null;

  /** `openBond(sheet)` is called when the user chooses a row. */
  constructor(openBond) {
    this.openBond = openBond;
    byId("book-settings").onsubmit = (event) => {
      event.preventDefault();
      this.#price();
    };
    byId("book-map").onclick = () => {
      byId("book-set").focus();
      this.useMap(null);
    };
    for (const format of ["xlsx", "csv"])
      byId(`book-${format}`).onclick = () => this.#download(format);
  }

  async open(file) {
    // A copy, because a browser cannot read a file again once it is saved over.
    this.#file = new File([await file.arrayBuffer()], file.name);
    await this.#price();
  }

  /** A TOML file that names the user's own headers, or null for none. */
  async useMap(file) {
    this.#map = file && (await file.text());
    byId("book-map").hidden = !file;
    byId("book-map").textContent = `Stop using ${file?.name}`;
    announce(`Books are now read with ${file ? `the column map ${file.name}` : "no column map"}.`);
    await this.#price();
  }

  #settings() {
    const fields = byId("book-set")
      .value.split(/[;\n]|,(?=\s*[\w. ]+=)/)
      .filter((text) => text.trim());
    const sheet = byId("book-sheet").value.trim();
    return new URLSearchParams([
      ...fields.map((text) => ["set", text.trim()]),
      ...[...byId("book-settings").querySelectorAll(":checked")].map(({ value }) => [
        "with",
        value,
      ]),
      ...(sheet ? [["sheet", sheet]] : []),
      ...(this.#map ? [["map", this.#map]] : []),
    ]);
  }

  async #price() {
    if (!this.#file) return;
    this.#round.abort();
    const { signal } = (this.#round = new AbortController());
    const { name } = this.#file;
    this.#query = this.#settings();
    byId("book").ariaBusy = "true";
    byId("book-start").hidden = byId("book-result").hidden = true;
    byId("book-problem").replaceChildren();
    byId("book-summary").textContent = `Pricing ${name}…`;
    const book = await upload(this.#route("json"), this.#file, signal).catch(onProblem(refuse));
    if (signal.aborted) return;
    byId("book").ariaBusy = "false";
    byId("book-start").hidden = !!book;
    byId("book-result").hidden = !book;
    byId("book-summary").textContent = `${name}: ${book ? summary(book) : "not priced"}`;
    if (!book) return;
    byId("book-notes").replaceChildren(...book.notes.map((text) => element("li", {}, text)));
    new BookTable(book, ({ request, target }, rowName) =>
      this.openBond({ name: rowName, ...fromBody(structuredClone({ ...request, target })) }),
    );
  }

  #route(format) {
    return `book?${new URLSearchParams([["format", format], ...this.#query])}`;
  }

  async #download(format) {
    const name = `${this.#file.name.replace(/\.\w+$/, "")}-priced.${format}`;
    announce(`Preparing ${name}…`);
    const failed = ({ lines }) => complain(`${name} was not made. ${lines.join(" ")}`);
    const blob = await upload(this.#route(format), this.#file, null, "blob").catch(
      onProblem(failed),
    );
    if (blob) download(blob, name);
  }
}

function summary({ rows }) {
  const failed = rows.filter(({ error }) => error).length;
  return count(rows.length, "bond") + (failed ? `, ${failed} not priced` : "");
}

function refuse({ message, lines }) {
  byId("book-problem").replaceChildren(
    element("strong", {}, message),
    element("ul", {}, ...lines.map((line) => element("li", {}, line))),
  );
}
