// Prices the sheet whenever it changes: the Greeks first, and then every panel side by side.

import { asCurl, onProblem, post } from "../api.js";
import { byId, element } from "../dom.js";
import { numberOf } from "../text/numbers.js";
import { copy } from "../transfer.js";
import { showEndings } from "./endings.js";
import { furtherWarnings, showGreeks } from "./figures.js";
import { priceHedge, showHedge } from "./hedge.js";
import { showProfiles } from "./plots.js";
import { showPanelProblem, showProblem } from "./problem.js";
import { Quote, quotedPrice, showYields } from "./quote.js";
import { showRights } from "./rights.js";
import { showSurface } from "./surface.js";
import { showTables } from "./tables.js";

const TYPING_PAUSE_MS = 250;
const PLOTTED_SPOTS = 141;
const PLOTTED_TIMES = 101;

export class Pricing {
  #round = new AbortController();
  #timer;
  /** Each route's last answer, and what was asked: a new market price needs no new Greeks. */
  #answers = new Map();

  constructor(workspace, form) {
    Object.assign(this, { workspace, form, quote: new Quote(workspace) });
    workspace.addEventListener("change", ({ detail }) => this.#schedule(detail.isTyping));
    byId("api-key").addEventListener("input", () => {
      this.#answers.clear();
      this.#schedule(true);
    });
    for (const id of ["measures", "hedge-days", "hedge-measure"]) byId(id).onchange = this.#again;
    byId("copy").onclick = () => copy(byId("curl").textContent, "command");
  }

  #again = () => this.#schedule(false);

  #schedule(isTyping) {
    this.#round.abort();
    const { signal } = (this.#round = new AbortController());
    const { request } = this.workspace.sheet;
    byId("results").ariaBusy = "true";
    byId("curl").textContent = asCurl("greeks", request);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#price(request, signal), isTyping ? TYPING_PAUSE_MS : 0);
  }

  async #recall(route, question, ask) {
    const key = JSON.stringify(question);
    if (this.#answers.get(route)?.key !== key)
      this.#answers.set(route, { key, answer: await ask() });
    return this.#answers.get(route).answer;
  }

  #post(route, body, signal) {
    return this.#recall(route, body, () => post(route, body, signal));
  }

  async #price(request, signal) {
    const refuse = (problem) => showProblem(problem, this.form, this.#again);
    const greeks = await this.#post("greeks", request, signal).catch(onProblem(refuse));
    if (signal.aborted) return;
    this.quote.showModel(greeks);
    if (greeks) {
      refuse(null);
      showGreeks(greeks);
      const panel = (id, filling) => this.#panel(id, filling, greeks);
      await Promise.all([
        this.quote.solve(greeks, signal),
        panel("understood", this.#plot(request, greeks, signal)),
        panel("endings", this.#analyse(request, signal)),
        panel("hedge", this.#hedge(request, signal)),
      ]);
    }
    if (!signal.aborted) byId("results").ariaBusy = "false";
  }

  /** `filling` draws the panel and gives the answer that it drew, whose warnings then follow. */
  async #panel(id, filling, greeks) {
    const refuse = (problem) => showPanelProblem(id, problem, this.#again);
    const answer = await filling.catch(onProblem(refuse));
    const warnings = answer ? furtherWarnings(answer, greeks) : [];
    if (warnings.length) byId(id).append(element("ul", {}, ...warnings));
  }

  async #plot(request, greeks, signal) {
    const spot = numberOf(request.market.spot);
    const conversionPrice = (100 * spot) / greeks.parity;
    const low = 0.25 * Math.min(spot, conversionPrice);
    const high = Math.max(1.3 * spot, 2 * conversionPrice);
    const step = (high - low) / (PLOTTED_SPOTS - 1);
    const spots = Array.from({ length: PLOTTED_SPOTS }, (_, index) => low + index * step);
    // Each time costs a step, which a request that fixes its steps may not have.
    const grid = { spots, ...(!request.numerics?.steps && { time_count: PLOTTED_TIMES }) };
    const show = (isShown) => byId("figures").classList.toggle("unplotted", !isShown);
    const surface = await this.#post("surface", { ...request, ...grid }, signal).catch((error) => {
      if (!signal.aborted) show(false);
      throw error;
    });
    show(true);
    showRights(surface);
    showTables(surface, greeks);
    showProfiles(surface, greeks, spot);
    showSurface(surface, byId("measures").querySelector(":checked").value, spot);
    return surface;
  }

  async #analyse(request, signal, price = quotedPrice(this.workspace.sheet)) {
    const isQuoted = Object.keys(price).length > 0;
    try {
      const analysis = await this.#post("analysis", { ...request, ...price }, signal);
      showYields(analysis, isQuoted ? "at market" : "at model");
      showEndings(analysis, request);
      return analysis;
    } catch (error) {
      // The endings do not depend on a market price that was refused.
      if (isQuoted && error.status === 422) return this.#analyse(request, signal, {});
      if (!signal.aborted) showYields({}, "");
      throw error;
    }
  }

  async #hedge(request, signal) {
    const question = [request, byId("hedge-days").value];
    const table = await this.#recall("scenarios", question, () => priceHedge(request, signal));
    showHedge(table, request);
    return table;
  }
}
