// A bond's file is a plain request, as the command line and the routes take it.

import { isObject, readObject } from "../text/json.js";
import { Unreadable } from "../text/numbers.js";
import { download } from "../transfer.js";

const MAX_BYTES = 8 << 20;
const ROUTE_MEMBERS = [
  "target",
  "price",
  "dirty_price",
  "spots",
  "times",
  "time_count",
  "scenarios",
];

export async function isBondFile(file) {
  return /\.json[c5]?$/i.test(file.name) || /^\s*\{/.test(await textOf(file.slice(0, 64)));
}

export async function readBondFile(file) {
  if (file.size > MAX_BYTES) throw new Unreadable("It is too large for one bond.");
  const body = readObject(await textOf(file));
  if (!isObject(body.bond)) throw new Unreadable('It has no "bond", so it is not a request.');
  return { name: file.name.replace(/\.\w+$/, ""), ...fromBody(body) };
}

/** The request in any route's body, and the market price if the body has one. */
export function fromBody(body) {
  const members = Object.entries(body).filter(([name]) => !ROUTE_MEMBERS.includes(name));
  const request = Object.fromEntries(members);
  if (typeof body.model === "string") request.model = { name: body.model };
  const quoted = isObject(body.target) ? body.target : body;
  const basis = ["price", "dirty_price"].find((name) => quoted[name] != null);
  return {
    request,
    ...(basis && { quote: { [basis]: quoted[basis] } }),
  };
}

export function downloadBond({ name, request }) {
  const stem = String(request.id ?? name)
    .replace(/[^\p{L}\p{N}.]+/gu, "-")
    .slice(0, 80);
  const text = `${JSON.stringify(request, null, 2)}\n`;
  download(new Blob([text], { type: "application/json" }), `${stem || "bond"}.json`);
}

/** Windows tools often save UTF-16. */
async function textOf(blob) {
  const bytes = new Uint8Array(await blob.arrayBuffer());
  const isLittle = bytes[0] === 0xff || bytes[1] === 0;
  const isBig = bytes[0] === 0xfe || bytes[0] === 0;
  return new TextDecoder(isLittle ? "utf-16le" : isBig ? "utf-16be" : "utf-8").decode(bytes);
}
