// Holds the request, and prices it whenever it changes.

import { Problem, asCurl, get, post } from "./api.js";
import { button, byId, element, format } from "./dom.js";
import { TermsForm, isObject } from "./form.js";
import { readValue } from "./inputs.js";
import { showProfiles } from "./plots.js";
import { showGreeks, showUnderstood, warningItem } from "./results.js";
import { showSurface } from "./surface.js";

const TYPING_PAUSE_MS = 250;
const PLOTTED_SPOTS = 141;
const PLOTTED_TIMES = 101;

let form;
let timer;
let pricing = new AbortController();
let redrawSurface = () => {};

function load(request) {
  form.show(request);
  changed(0);
}

function changed(pause = TYPING_PAUSE_MS) {
  pricing.abort();
  pricing = new AbortController();
  byId("results").ariaBusy = "true";
  byId("curl").textContent = asCurl("greeks", form.request);
  byId("implied-result").replaceChildren();
  if (document.activeElement !== byId("json-text")) {
    byId("json-text").value = JSON.stringify(form.request, null, 2);
    byId("json-error").textContent = "";
  }
  clearTimeout(timer);
  timer = setTimeout(() => reprice(form.request, pricing.signal), pause);
}

/** Turns a Problem into `show(problem)`. An overtaken request has nothing to show. */
const onProblem = (show) => (error) => {
  if (error instanceof Problem) show(error);
  else if (error.name !== "AbortError") throw error;
};

async function reprice(request, signal) {
  const greeks = await post("greeks", request, signal).catch(onProblem(showProblem));
  if (greeks) {
    showProblem(null);
    showGreeks(greeks);
    await plot(request, greeks, signal).catch(onProblem(showPlotProblem));
  }
  if (!signal.aborted) byId("results").ariaBusy = "false";
}

async function plot(request, greeks, signal) {
  const spot = Number(request.market.spot);
  const conversionPrice = (100 * spot) / greeks.parity;
  const low = 0.25 * Math.min(spot, conversionPrice);
  const high = Math.max(1.3 * spot, 2 * conversionPrice);
  const spots = evenly(low, high, PLOTTED_SPOTS);
  // Only the service knows the bond's life in years, so its own times are asked for first.
  const outline = await post("surface", { ...request, spots: [spot] }, signal);
  // Each time costs a step, which a request that fixes its steps may not have.
  const times = request.numerics?.steps ? outline.times : refined(outline.times);
  const surface = await post("surface", { ...request, spots, times }, signal);
  showPlotProblem(null);
  showProfiles(surface, greeks, spot);
  showUnderstood(surface, greeks);
  redrawSurface = () => showSurface(surface, byId("measures").querySelector(":checked").value, spot);
  redrawSurface();
}

function evenly(low, high, count) {
  return Array.from({ length: count }, (_, index) => low + (index * (high - low)) / (count - 1));
}

/** `times`, with enough between them to show a boundary rise and fall with accrued interest. */
function refined(times) {
  const even = evenly(0, times.at(-1), PLOTTED_TIMES);
  const apart = even.filter((added) => times.every((time) => Math.abs(time - added) > even[1] / 2));
  return [...times, ...apart].sort((a, b) => a - b);
}

function showProblem(problem) {
  form?.showErrors(problem?.errors ?? []);
  byId("figures").classList.toggle("stale", !!problem);
  const needsKey = problem?.status === 401;
  byId("api-key").ariaInvalid = needsKey ? "true" : null;
  if (!problem) return byId("problem").replaceChildren();
  const items = problem.errors.map(({ field, message }) =>
    element("li", {}, field ? button(field, () => form.reveal(field)) : null, message),
  );
  byId("problem").replaceChildren(
    element("strong", {}, problem.message),
    needsKey ? element("p", {}, "Enter an API key at the top of the page.") : element("ul", {}, ...items),
    ...(form && ![401, 422].includes(problem.status) ? [button("Try again", () => changed(0))] : []),
  );
}

function showPlotProblem(problem) {
  byId("plots").hidden = !!problem;
  byId("plot-problem").textContent = problem ? `No plots. ${problem.lines.join(" ")}` : "";
}

async function solve() {
  const { market } = form.request;
  const credit = /^a/i.test(form.request.model?.name ?? "") ? "hazard_rate" : "credit_spread";
  const field = byId("solve-for").value === "credit" ? credit : "volatility";
  const target = { price: readValue(byId("target").value.trim()), solve_for: field };
  const output = byId("implied-result");
  output.replaceChildren("Solving…");
  const refuse = ({ lines }) =>
    output.replaceChildren(...lines.map((line) => element("p", { className: "error" }, line)));
  const result = await post("implied", { ...form.request, target }, pricing.signal).catch(
    onProblem(refuse),
  );
  if (!result) return;
  const use = () => {
    market[field] = Number(result.implied.toFixed(8));
    load(form.request);
  };
  output.replaceChildren(
    element("strong", {}, `${format(100 * result.implied, 3)}% ${field.replace("_", " ")}`),
    button("Use it", use),
    element("ul", {}, ...result.warnings.map(warningItem)),
  );
}

function readJson() {
  try {
    const request = JSON.parse(byId("json-text").value);
    if (!isObject(request)) throw new SyntaxError("A request is a JSON object.");
    byId("json-error").textContent = "";
    form.show(request);
    edited();
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    byId("json-error").textContent = `Not applied. ${error.message}`;
  }
}

/** The example's name no longer describes the terms, and choosing it again must restore them. */
function edited() {
  byId("example").value = "";
  changed();
}

async function copyCurl() {
  getSelection().selectAllChildren(byId("curl"));
  // Plain HTTP has no clipboard API; the selection is then ready for the keyboard.
  await navigator.clipboard?.writeText(byId("curl").textContent);
}

async function start() {
  const [openapi, examples] = await Promise.all([get("openapi.json"), get("static/examples.json")]);
  form = new TermsForm(byId("terms"), openapi, edited);
  const choice = byId("example");
  choice.append(
    element("option", { value: "", hidden: true }, "(edited)"),
    ...Object.keys(examples).map((name) => new Option(name, name)),
  );
  choice.value = "benchmark";
  choice.onchange = () => load(structuredClone(examples[choice.value]));
  byId("api-key").oninput = () => changed();
  byId("json-text").oninput = readJson;
  byId("measures").onchange = () => redrawSurface();
  byId("copy").onclick = copyCurl;
  byId("terms").onsubmit = (event) => event.preventDefault();
  byId("implied").onsubmit = (event) => {
    event.preventDefault();
    solve();
  };
  choice.onchange();
}

start().catch(onProblem(showProblem));
