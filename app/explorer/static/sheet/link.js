// The sheet in the page's address, after the #, which a browser never sends to a server.
//
// Users keep these links, so every version must stay readable.
// v1: `#v1=` and the sheet's JSON, in zlib and then base64url. zlib's checksum catches a cut link.

import { isObject, readObject } from "../text/json.js";
import { Unreadable } from "../text/numbers.js";
import { fromBody } from "./files.js";

const LINK = /^#v(\d+)=(.*)$/;
const MAX_BYTES = 8 << 20;

export const isLink = (hash) => LINK.test(hash);

export async function writeLink(sheet) {
  const packed = new Blob([JSON.stringify(sheet)])
    .stream()
    .pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#v1=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

export async function readLink(hash) {
  const [, version, payload] = LINK.exec(hash);
  if (version !== "1") throw new Unreadable("It was made by a later version of the explorer.");
  const { name, request, quote, parked } = readObject(await unpack(payload));
  if (!isObject(request)) throw new Unreadable("It holds no request.");
  return {
    name: typeof name === "string" ? name : "Shared bond",
    ...fromBody(request),
    ...(isObject(quote) && { quote }),
    ...(isObject(parked) && { parked }),
  };
}

async function unpack(payload) {
  let size = 0;
  const bounded = new TransformStream({
    transform(chunk, stream) {
      size += chunk.length;
      if (size > MAX_BYTES) stream.error(new RangeError());
      else stream.enqueue(chunk);
    },
  });
  try {
    const binary = atob(payload.replaceAll("-", "+").replaceAll("_", "/"));
    const packed = new Blob([Uint8Array.from(binary, (letter) => letter.charCodeAt(0))]).stream();
    const unpacked = packed.pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded);
    return await new Response(unpacked).text();
  } catch {
    throw new Unreadable(size > MAX_BYTES ? "It is too large." : "It was cut short or changed.");
  }
}
