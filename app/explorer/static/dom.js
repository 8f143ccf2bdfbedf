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

export const note = (text, className = "note") => element("p", { className }, text);

/** Unlike `disabled`, this leaves the keyboard's focus where it is. */
export function enable(control, enabled) {
  control.ariaDisabled = String(!enabled);
}

/** A table whose rows each begin with their heading. A cell is text, or a ready element. */
export function table(headings, rows) {
  const cell = (content, scope) =>
    content instanceof HTMLTableCellElement
      ? content
      : element(scope ? "th" : "td", scope ? { scope } : {}, content);
  const row = ([first, ...rest]) =>
    element("tr", {}, cell(first, "row"), ...rest.map((content) => cell(content)));
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, ...headings.map((text) => cell(text, "col")))),
    element("tbody", {}, ...rows.map(row)),
  );
}
