// The service's public routes.

import { byId } from "./dom.js";

/** A refusal, or a failure to get any answer, with `errors` as the service lists them. */
export class Problem extends Error {
  constructor(title, errors = [], status = null) {
    super(title);
    Object.assign(this, { errors, status });
  }

  get lines() {
    return this.errors.map(({ field, message }) => (field ? `${field}: ${message}` : message));
  }
}

const apiKey = () => byId("api-key").value.trim();

export const get = (route) => send(route, {});

export function post(route, body, signal) {
  const headers = { "Content-Type": "application/json" };
  if (apiKey()) headers["X-API-Key"] = apiKey();
  return send(route, { method: "POST", headers, body: JSON.stringify(body), signal });
}

async function send(route, options) {
  let response, body;
  try {
    response = await fetch(route, options);
    body = await response.json();
  } catch (error) {
    options.signal?.throwIfAborted();
    const message = response ? `Status ${response.status}, with no JSON.` : error.message;
    throw new Problem("The service did not answer", [{ field: "", message }]);
  }
  if (!response.ok) throw new Problem(body.title, body.errors, response.status);
  return body;
}

/** A POSIX shell command. It names the key by a variable, so that it is safe to share. */
export function asCurl(route, body) {
  const quote = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  return [
    `curl ${quote(new URL(route, document.baseURI).href)}`,
    "-H 'Content-Type: application/json'",
    ...(apiKey() ? ['-H "X-API-Key: $API_KEY"'] : []),
    `-d ${quote(JSON.stringify(body))}`,
  ].join(" \\\n  ");
}
