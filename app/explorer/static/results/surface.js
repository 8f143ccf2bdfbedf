// A measure over time and spot as a heat map, under the exercise boundaries.

import { byId, element } from "../dom.js";
import { format } from "../text/format.js";
import { axis, draw, markToday, series } from "./plots.js";

const SHADES = [
  [247, 251, 255],
  [190, 216, 236],
  [104, 168, 211],
  [38, 112, 178],
];
const BOUNDARIES = [
  ["call", "Issuer calls above", "#c81e3c"],
  ["put", "Holder puts below", "#0b7a43"],
  ["conversion", "Holder converts above", "#e08600"],
];

export function showSurface(surface, measure, spot) {
  const { times, spots, boundaries } = surface;
  const grid = surface[measure];
  // Gamma spikes at kinks, and those few cells would wash out all the others.
  const [low, high] = quantiles(grid.flat(), measure === "gamma" ? 0.02 : 0);
  const colour = (value) => shade((value - low) / (high - low || 1));
  const used = BOUNDARIES.filter(([key]) => boundaries.some((each) => each[key] != null));

  function paint(plot) {
    const columns = cellEdges(times).map((time) => Math.round(plot.valToPos(time, "x", true)));
    const rows = cellEdges(spots).map((each) => Math.round(plot.valToPos(each, "y", true)));
    plot.ctx.save();
    grid.forEach((atTime, i) =>
      atTime.forEach((value, j) => {
        plot.ctx.fillStyle = colour(value);
        plot.ctx.fillRect(columns[i], rows[j], columns[i + 1] - columns[i], rows[j + 1] - rows[j]);
      }),
    );
    plot.ctx.restore();
  }

  function showReading(plot) {
    const i = nearest(times, plot.posToVal(plot.cursor.left, "x"));
    const j = nearest(spots, plot.posToVal(plot.cursor.top, "y"));
    const when = surface.dates?.[i] ?? `${format(times[i], 2)} years`;
    byId("surface-reading").value =
      plot.cursor.left < 0
        ? ""
        : `${when}, spot ${format(spots[j], 2)}: ${measure} ${format(grid[i][j], 4, 3)}`;
  }

  const noGrid = { grid: { show: false } };
  draw(
    "surface-plot",
    {
      height: 270,
      scales: {
        x: { time: false, range: [times[0], times.at(-1)] },
        y: { range: [spots[0], spots.at(-1)] },
      },
      axes: [
        axis({ label: "Years from valuation", size: 26, ...noGrid }),
        axis({ label: "Share price", size: 44, ...noGrid }),
      ],
      series: [
        series("Years"),
        ...used.map(([, label, stroke]) =>
          series(label, stroke, {
            points: { show: false, filter: isolated, size: 9, fill: stroke },
          }),
        ),
      ],
      cursor: { drag: { x: false } },
      hooks: {
        drawAxes: [paint],
        draw: [(plot) => markToday(plot, 0, spot)],
        setCursor: [showReading],
      },
    },
    ["time", ...used.map(([key]) => key)].map((key) => boundaries.map((each) => each[key])),
  );

  const bar = element("i");
  bar.style.background = `linear-gradient(to right, ${SHADES.map((rgb) => `rgb(${rgb})`)})`;
  byId("scale").replaceChildren(format(low, 2, 2), bar, format(high, 2, 2));
}

/** A right on a single date has no line to draw, so it gets a dot. */
function isolated(plot, index) {
  const values = plot.data[index];
  const alone = (i) => values[i] != null && values[i - 1] == null && values[i + 1] == null;
  return [...values.keys()].filter(alone);
}

function cellEdges(centres) {
  const between = centres.slice(1).map((centre, i) => (centres[i] + centre) / 2);
  return [centres[0], ...between, centres.at(-1)];
}

function nearest(values, target) {
  const distances = values.map((value) => Math.abs(value - target));
  return distances.indexOf(Math.min(...distances));
}

function quantiles(values, tail) {
  const sorted = Float64Array.from(values).sort();
  const skipped = Math.floor(tail * sorted.length);
  return [sorted[skipped], sorted.at(-1 - skipped)];
}

function shade(fraction) {
  const position = Math.min(Math.max(fraction, 0), 1) * (SHADES.length - 1);
  const index = Math.min(Math.floor(position), SHADES.length - 2);
  const [from, to] = SHADES.slice(index);
  return `rgb(${from.map((start, i) => Math.round(start + (to[i] - start) * (position - index)))})`;
}
