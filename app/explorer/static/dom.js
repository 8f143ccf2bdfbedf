// All content enters the page through here, as text nodes: nothing is ever parsed as HTML.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child != null));
  return node;
}

export function button(text, onclick, ariaLabel = null) {
  return element("button", { type: "button", onclick, ariaLabel }, text);
}

/** Fixed decimals, or more where fewer would hide a small number's first `digits` digits. */
export function format(value, decimals, digits = 0) {
  const magnitude = Math.abs(value) < 1e-9 ? Infinity : Math.floor(Math.log10(Math.abs(value)));
  const shown = Math.min(Math.max(decimals, digits ? digits - 1 - magnitude : 0), 8);
  return value.toLocaleString("en-US", {
    minimumFractionDigits: shown,
    maximumFractionDigits: shown,
    signDisplay: "negative",
  });
}
