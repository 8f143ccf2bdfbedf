// One input for each kind of value.

import { element } from "../dom.js";
import { words } from "../text/format.js";
import { Unreadable, readNumber } from "../text/numbers.js";

/**
 * An input for `field`. It calls `set(value)`, with `undefined` when it is empty; or, for text that
 * it cannot read, `set(text, why)`, so that the earlier value is never priced in its place.
 */
export function input(field, set) {
  const { branches } = field.shape;
  const list = branches.find((branch) => branch.type === "array" && !branch.items.$ref);
  let node;
  if (branches[0].type === "boolean" && typeof (field.value ?? false) === "boolean") {
    node = checkbox(field, set);
  } else if (branches[0].enum && !list) node = select(field, set);
  else node = textBox(field, list, set);
  node.name = field.path;
  return node;
}

function checkbox({ value }, set) {
  const node = element("input", { type: "checkbox", checked: !!value });
  node.oninput = () => set(node.checked || undefined);
  return node;
}

function select({ shape: { branches, fallback }, value, entry }, set) {
  const written = write(value, entry.notation);
  // The value may be a spelling that the service accepts but does not list.
  const names = new Set([...branches[0].enum.map(String), written].filter(Boolean));
  const caption = (name) => (/^(tf|afv)$/.test(name) ? name.toUpperCase() : words(name));
  const node = element(
    "select",
    {},
    new Option(fallback == null ? "" : `${caption(String(fallback))} (default)`, ""),
    ...[...names].map((name) => new Option(caption(name), name)),
  );
  node.value = written;
  node.oninput = () => set(node.value ? readNumber(node.value) : undefined);
  return node;
}

function textBox(field, list, set) {
  const { notation, hint } = field.entry;
  const { branches, fallback } = field.shape;
  const isTable = list?.items.type === "array";
  const isLong = list && !(list.maxItems <= 2) && branches[0] === list;
  const read = (text) => {
    if (isTable) return text.split(/\s*\n\s*/).map((line) => notation.readList(line));
    // Where one value will do, only a space or a unit makes a comma a separator: "0,05" is one.
    const isList = list && (branches[0] === list || /[\d%p],?\s+[-.\d]|;|%,/.test(text));
    return isList ? notation.readList(text) : notation.read(text);
  };
  const node = isLong
    ? element("textarea", { rows: isTable ? 5 : 2, wrap: isTable ? "off" : "soft" })
    : element("input", { autocomplete: "off", placeholder: hint ?? write(fallback, notation) });
  // A number out of range is shown as it is, since the service's message quotes it.
  const written = () =>
    field.value > branches[0].maximum ? String(field.value) : write(field.value, notation);
  return Object.assign(node, {
    value: written(),
    spellcheck: false,
    autocapitalize: "off",
    oninput() {
      const text = node.value.trim();
      try {
        set(text ? read(text) : undefined);
      } catch (error) {
        if (!(error instanceof Unreadable)) throw error;
        set(text, error.message);
      }
    },
    // Shows how the text was read: 0.5 becomes 50%.
    onchange: () => (node.value = written()),
  });
}

function write(value, notation) {
  if (Array.isArray(value)) {
    const separator = value.some(Array.isArray) ? "\n" : (notation.separator ?? ", ");
    return value.map((item) => write(item, notation)).join(separator);
  }
  if (value == null) return "";
  return typeof value === "object" ? JSON.stringify(value) : notation.write(value);
}
