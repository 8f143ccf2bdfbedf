// Profit over moves of the share and of its volatility.

import { Problem, post } from "../api.js";
import { byId, element, note, table } from "../dom.js";
import { format, signed } from "../text/format.js";
import { numberOf } from "../text/numbers.js";

const SPOT_MOVES = [-0.3, -0.2, -0.1, -0.05, 0, 0.05, 0.1, 0.2, 0.3];
const VOLATILITY_MOVES = [0.1, 0.05, 0, -0.05, -0.1];

/** A row for each move of the volatility, less those that the service refuses. */
export async function priceHedge(request, signal, moves = VOLATILITY_MOVES) {
  const days = Number(byId("hedge-days").value);
  const scenarios = moves.flatMap((volatility) =>
    SPOT_MOVES.map((spot) => ({ spot, volatility, days })),
  );
  const width = SPOT_MOVES.length;
  try {
    const { results, warnings } = await post("scenarios", { ...request, scenarios }, signal);
    const rows = moves.map((move, row) => ({
      move,
      cells: results.slice(row * width, (row + 1) * width),
    }));
    return { rows, warnings };
  } catch (error) {
    const named = error instanceof Problem && /^scenarios\[(\d+)\]/.exec(error.errors[0]?.field);
    const refused = named && scenarios[named[1]].volatility;
    if (!refused) throw error;
    return priceHedge(
      request,
      signal,
      moves.filter((move) => move !== refused),
    );
  }
}

export function showHedge({ rows }, request) {
  const measure = byId("hedge-measure").value;
  const isProfit = measure !== "price";
  const largest = Math.max(
    0.01,
    ...rows.flatMap(({ cells }) => cells.map((cell) => Math.abs(cell[measure]))),
  );
  const cell = ({ [measure]: value }) => {
    const node = element("td", {}, isProfit ? signed(value, 2) : format(value, 2));
    const tint = `rgb(${value < 0 ? "214 69 80" : "34 150 96"} / ${(0.4 * Math.abs(value)) / largest})`;
    if (isProfit) node.style.background = tint;
    return node;
  };
  const heading = (scope, text, detail) =>
    element("th", { scope }, text, " ", element("small", {}, detail));
  const volatility = numberOf(request.market.volatility);
  const level = (move) => (volatility ? `${format(100 * (volatility + move), 1)}%` : "");
  const grid = table(
    [
      heading("col", "Share", "volatility"),
      ...SPOT_MOVES.map((move, column) =>
        heading("col", `${signed(100 * move, 0)}%`, format(rows[0].cells[column].spot, 2, 3)),
      ),
    ],
    rows.map(({ move, cells }) => [
      heading("row", signed(100 * move, 0), level(move)),
      ...cells.map(cell),
    ]),
  );
  const isShort = rows.length < VOLATILITY_MOVES.length;
  const omission = note("Volatilities at which the bond cannot be priced are left out.");
  byId("hedge").replaceChildren(grid, ...(isShort ? [omission] : []));
}
