// The payments, and the figures that come one for each pillar.

import { byId, table } from "../dom.js";
import { format, percent, when } from "../text/format.js";

export function showTables({ cash_flows: flows }, { rho_buckets: buckets, calibration }) {
  const tables = [
    [
      ["Payment", "Kind", "% of face"],
      flows.map(({ date, time, kind, amount }) => [when(date ?? time), kind, format(amount, 4)]),
    ],
    [
      ["Rate pillar", "Rho, points per bp"],
      buckets.map(({ date, value }) => [when(date), format(value, 5)]),
    ],
    [
      ["Fitted up to", "Volatility", "Hazard rate"],
      (calibration ?? []).map((fit) => [
        when(fit.time),
        percent(fit.volatility),
        percent(fit.hazard_rate),
      ]),
    ],
  ];
  const filled = tables.filter(([, rows]) => rows.length).map((parts) => table(...parts));
  byId("payments").replaceChildren(...(filled.length ? filled : ["None."]));
}
