// One input for each kind of value. Text that is not a number is sent as typed: the service
// validates, and its message names the slip.

import { element } from "./dom.js";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

export const readValue = (text) => (NUMBER.test(text) && isFinite(text) ? Number(text) : text);
const readList = (text) => text.split(/[\s,;]+/).filter(Boolean).map(readValue);
const readTable = (text) => text.split("\n").map(readList).filter((row) => row.length);
// Only spaces make this a list, so that "0,05" is refused as a decimal comma.
const readValueOrList = (text) => (/\s/.test(text) ? readList(text) : readValue(text));

function write(value) {
  if (Array.isArray(value)) return value.map(write).join(value.some(Array.isArray) ? "\n" : ", ");
  return typeof value === "object" && value ? JSON.stringify(value) : String(value ?? "");
}

/** An input for a field with these schema `branches`. An empty one sets `undefined`. */
export function input(branches, fallback, value, set) {
  const choices = branches.length === 1 && branches[0].enum;
  const list = branches.find((branch) => branch.type === "array" && !branch.items.$ref);
  let node, read;
  if (choices) {
    [node, read] = [select(choices, fallback, value), readValue];
  } else if (list?.items.type === "array") {
    [node, read] = [element("textarea", { rows: 5, wrap: "off" }), readTable];
  } else {
    node = element("input", { autocomplete: "off", placeholder: write(fallback) });
    read = !list ? readValue : branches.length > 1 ? readValueOrList : readList;
  }
  return Object.assign(node, {
    value: write(value),
    spellcheck: false,
    oninput: () => set(node.value.trim() ? read(node.value.trim()) : undefined),
  });
}

function select(choices, fallback, value) {
  // The value may be a spelling that the service accepts but does not list.
  const names = new Set([...choices, ...(value == null ? [] : [value])].map(write));
  return element(
    "select",
    {},
    new Option(fallback == null ? "" : `${fallback} (default)`, ""),
    ...[...names].map((name) => new Option(name, name)),
  );
}
