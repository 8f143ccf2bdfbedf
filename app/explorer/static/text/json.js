// A request's JSON, read as strictly as the service reads it.

import { Unreadable } from "./numbers.js";

const STRING = /"(?:[^"\\]|\\.)*"/.source;
const COMMENT = new RegExp(`(${STRING})|//.*|/\\*[^]*?\\*/`, "g");
const TRAILING_COMMA = new RegExp(`(${STRING})|,(?=\\s*[\\]}])`, "g");
const KEY_OR_BRACKET = new RegExp(`(${STRING})(\\s*:)?|[[\\]{}]`, "g");
const MAX_NESTING = 200;

export const isObject = (value) => typeof value === "object" && !!value && !Array.isArray(value);

/** Comments and trailing commas are allowed, as on the command line. */
export function readObject(text) {
  // Spaces in their place keep the positions in the parser's messages true.
  const blank = (match, string) => string ?? match.replace(/./g, " ");
  const json = text.replace(COMMENT, blank).replace(TRAILING_COMMA, blank);
  let value;
  try {
    checkKeys(json);
    value = JSON.parse(json, finite);
  } catch (error) {
    throw error instanceof SyntaxError ? new Unreadable(`${error.message}.`) : error;
  }
  if (!isObject(value)) throw new Unreadable("A request is a JSON object.");
  return value;
}

/** Infinity would be sent on as null, which means that the field is absent. */
function finite(key, value) {
  if (Math.abs(typeof value === "number" && value) < Infinity) return value;
  throw new Unreadable(`The number in "${key}" is too large.`);
}

/** JSON.parse would keep the last of two values without a word. */
function checkKeys(json) {
  const open = [];
  for (const { 0: token, 1: string, 2: colon, index } of json.matchAll(KEY_OR_BRACKET)) {
    if (colon) {
      const key = JSON.parse(string);
      if (open.at(-1)?.has(key)) {
        const line = json.slice(0, index).split("\n").length;
        throw new Unreadable(`Duplicate key ${string} on line ${line}; keep one.`);
      }
      open.at(-1)?.add(key);
    } else if ("]}".includes(token)) open.pop();
    else if (!string && open.push(new Set()) > MAX_NESTING) {
      throw new Unreadable(`It is nested more than ${MAX_NESTING} levels deep.`);
    }
  }
}
