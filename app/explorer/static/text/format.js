// Results as they are printed.

export const NONE = "–";

/** Fixed decimals, or more where fewer would hide a small number's first `digits` digits. */
export function format(value, decimals, digits = 0, signDisplay = "negative") {
  if (value == null) return NONE;
  const magnitude = Math.abs(value) < 1e-9 ? Infinity : Math.floor(Math.log10(Math.abs(value)));
  const shown = Math.min(Math.max(decimals, digits ? digits - 1 - magnitude : 0), 8);
  return formatter(shown, signDisplay).format(value);
}

// Making one costs far more than using it, and a page of a book has thousands of figures.
const formatters = new Map();

function formatter(decimals, signDisplay) {
  const key = `${decimals} ${signDisplay}`;
  if (!formatters.has(key)) {
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    formatters.set(key, new Intl.NumberFormat("en-US", { ...digits, signDisplay }));
  }
  return formatters.get(key);
}

export const signed = (value, decimals) => format(value, decimals, 0, "exceptZero");

export const percent = (value, decimals = 2) =>
  value == null ? NONE : `${format(100 * value, decimals)}%`;

/** A date as it is, or years from valuation. */
export const when = (time) => (typeof time === "number" ? `${format(time, 2)} y` : time);

export const count = (number, noun) => `${format(number, 0)} ${noun}${number === 1 ? "" : "s"}`;

export const words = (name) => name.replaceAll("_", " ");

export const title = (name) => name.charAt(0).toUpperCase() + words(name.slice(1));
