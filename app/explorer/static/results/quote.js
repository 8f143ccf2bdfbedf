// The market's price beside the model's: cheapness, the implied input, and yields.

import { onProblem, post } from "../api.js";
import { byId, element, enable } from "../dom.js";
import { creditField } from "../form/model.js";
import { announce } from "../status.js";
import { NONE, format, percent, signed, when, words } from "../text/format.js";
import { numberOf, readNumber, withUnit } from "../text/numbers.js";
import { furtherWarnings, tile } from "./figures.js";

const IMPLIED_DIGITS = 6;

/** The sheet's market price as the routes take it: `{price}`, `{dirty_price}` or `{}`. */
export function quotedPrice({ quote }) {
  const basis = ["price", "dirty_price"].find((name) => quote?.[name] != null);
  return basis ? { [basis]: quote[basis] } : {};
}

export class Quote {
  #answer = null;

  constructor(workspace) {
    this.workspace = workspace;
    byId("target").oninput = () => this.#read("quote");
    byId("basis").oninput = byId("solve-for").oninput = () => this.#read();
    byId("use").onclick = () => this.#use();
    workspace.addEventListener("replace", () => this.#write());
    workspace.addEventListener("change", () => this.#withdraw());
  }

  #read(run) {
    const text = byId("target").value.trim();
    this.workspace.sheet.quote = {
      ...(text && { [byId("basis").value]: readNumber(text) }),
      solve_for: byId("solve-for").value,
    };
    this.workspace.edited(run);
  }

  #write() {
    const { sheet } = this.workspace;
    const [basis, price] = Object.entries(quotedPrice(sheet))[0] ?? ["price", ""];
    byId("basis").value = basis;
    byId("target").value = typeof price === "object" ? JSON.stringify(price) : price;
    const solveFor = byId("solve-for");
    solveFor.value = typeof sheet.quote?.solve_for === "string" ? sheet.quote.solve_for : "";
    solveFor.value ||= "volatility";
  }

  /** An answer holds only for the terms and the price that it was asked for. */
  #withdraw() {
    this.#answer = null;
    enable(byId("use"), false);
    byId("implied-result").textContent = byId("figure-cheapness").textContent = NONE;
    byId("cheapness-unit").textContent = "points";
    byId("implied-notes").replaceChildren();
    byId("target").ariaInvalid = null;
    const { market } = this.workspace.sheet.request;
    byId("solve-for").querySelector("[value=reset_intensity]").hidden =
      market?.reset_intensity == null;
  }

  /** Null when the terms have no price. */
  showModel(greeks) {
    byId("figure-price").textContent = format(greeks?.price, 4);
    if (!greeks) return showYields({}, "");
    const [basis, price] = Object.entries(quotedPrice(this.workspace.sheet))[0] ?? [];
    const cheapness = greeks[basis] - 100 * numberOf(`${price}`.replace(/%?$/, "%"));
    if (Number.isNaN(cheapness)) return;
    byId("figure-cheapness").textContent = signed(cheapness, 2);
    const verdict = Math.abs(cheapness) < 0.005 ? "fair" : cheapness > 0 ? "cheap" : "rich";
    byId("cheapness-unit").textContent = `points: ${verdict}`;
  }

  async solve(greeks, signal) {
    const { request } = this.workspace.sheet;
    const price = quotedPrice(this.workspace.sheet);
    if (!Object.keys(price).length) return;
    const chosen = byId("solve-for").value;
    const field = chosen === "credit" ? creditField(request) : chosen;
    const body = { ...request, target: { ...price, solve_for: field } };
    const result = await post("implied", body, signal).catch(onProblem(refuse));
    if (!result) return;
    const text = written(field, result.implied);
    this.#answer = { field, text, value: entered(field, result.implied) };
    enable(byId("use"), true);
    byId("implied-result").textContent = text;
    byId("implied-notes").replaceChildren(...furtherWarnings(result, greeks));
  }

  #use() {
    if (!this.#answer) return;
    const { field, text, value } = this.#answer;
    const { sheet } = this.workspace;
    sheet.request.market[field] = value;
    this.workspace.rewrite(sheet);
    announce(`The ${words(field)} is now ${text}.`);
  }
}

function written(field, value) {
  if (field === "credit_spread") return `${format(10_000 * value, 1).replace(",", "")}bp`;
  return field === "reset_intensity" ? format(value, 3) : percent(value, 3);
}

function entered(field, value) {
  if (field === "reset_intensity") return Number(value.toPrecision(IMPLIED_DIGITS));
  return withUnit(value, field === "credit_spread" ? "bp" : "%", IMPLIED_DIGITS);
}

function refuse({ errors, status }) {
  if (status === 422) byId("target").ariaInvalid = "true";
  byId("implied-notes").replaceChildren(
    ...errors.map(({ message }) =>
      element("li", { className: "error" }, `Market price: ${message}`),
    ),
  );
}

/** `basis` names the price that the yields are at. */
export function showYields(analysis, basis) {
  const { yield_to_put: toPut, put_date: putDate } = analysis;
  byId("yields").replaceChildren(
    tile("current_yield", "Current yield", percent(analysis.current_yield), basis),
    tile("yield_to_maturity", "To maturity", percent(analysis.yield_to_maturity), basis),
    tile("yield_to_put", "To put", percent(toPut), toPut == null ? "" : when(putDate)),
    tile("breakeven_years", "Breakeven", format(analysis.breakeven_years, 1), "years"),
  );
}
