// Price, delta and gamma against spot, on the valuation date.

import { byId } from "../dom.js";
import { format } from "../text/format.js";

const BLUE = "#1b5fae";
const FONT = "12px system-ui, sans-serif";
const plots = new Map();

const resizing = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    const plot = plots.get(target);
    if (contentRect.width) plot.setSize({ width: contentRect.width, height: plot.height });
  }
});

/** Draw a plot in the element `id`, in place of any earlier one, and keep it at full width. */
export function draw(id, options, data) {
  const host = byId(id);
  plots.get(host)?.destroy();
  plots.set(host, new uPlot({ width: host.clientWidth, ...options }, data, host));
  resizing.observe(host);
}

export function axis(options = {}) {
  const line = { stroke: "#e6eaef", width: 1 };
  const text = { stroke: "#566272", font: FONT, labelFont: FONT, labelSize: 16 };
  const values = (_, ticks) => ticks.map((tick) => String(Number(tick.toPrecision(6))));
  return { ...text, values, grid: line, ticks: { ...line, size: 4 }, ...options };
}

/** Room for the longest tick label, which for gamma may have many decimals. */
const fitLabels = (_, labels) =>
  14 + 7.5 * Math.max(3, ...(labels ?? []).map((text) => text.length));

export function series(label, stroke, options = {}) {
  const value = (_, number) => (number == null ? "" : format(number, 2, 3));
  return { label, stroke, width: 2, pxAlign: 0, points: { show: false }, value, ...options };
}

export function showProfiles(surface, greeks, spot) {
  const { spots } = surface;
  const profile = (measure, lines, data) =>
    draw(
      `${measure}-plot`,
      {
        height: 220,
        scales: { x: { time: false } },
        axes: [axis({ label: "Share price", size: 26 }), axis({ size: fitLabels })],
        series: [series("Spot"), ...lines],
        cursor: { y: false, drag: { x: false }, sync: { key: "spot" } },
        hooks: { draw: [(plot) => markToday(plot, spot, greeks[measure])] },
      },
      [spots, surface[measure][0], ...data],
    );
  profile(
    "price",
    [
      series("Price", BLUE),
      series("Parity", "#c2620a", { width: 1.5, dash: [6, 4] }),
      series("Bond floor", "#4d7c5b", { width: 1.5, dash: [2, 3] }),
    ],
    [
      spots.map((each) => (greeks.parity * each) / spot),
      surface.bond_floors?.[0] ?? spots.map(() => greeks.bond_floor),
    ],
  );
  profile("delta", [series("Delta", BLUE)], []);
  profile("gamma", [series("Gamma", BLUE)], []);
}

/** A dot where the market is now. */
export function markToday(plot, x, y) {
  const { ctx } = plot;
  const [left, top] = [plot.valToPos(x, "x", true), plot.valToPos(y, "y", true)];
  ctx.save();
  ctx.setLineDash([]);
  Object.assign(ctx, { fillStyle: "#14304f", strokeStyle: "#fff", lineWidth: uPlot.pxRatio * 1.5 });
  ctx.beginPath();
  ctx.arc(left, top, 5 * uPlot.pxRatio, 0, 2 * Math.PI);
  ctx.fill();
  ctx.stroke();
  ctx.restore();
}
