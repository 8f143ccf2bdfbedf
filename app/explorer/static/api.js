// The service's public routes.

import { byId } from "./dom.js";

/** A refusal, or a failure to get any answer, with `errors` as the service lists them. */
export class Problem extends Error {
  constructor(title, errors = [], status = null) {
    super(title);
    Object.assign(this, { errors, status });
  }

  get lines() {
    if (this.status === 401) return ["Enter an API key at the top of the page."];
    return this.errors.map(({ field, message }) => (field ? `${field}: ${message}` : message));
  }

  /** Whether the same request may succeed later. */
  get mayPass() {
    return this.status === null || this.status >= 500;
  }
}

/** A handler that gives a Problem to `show`. An overtaken request has nothing to show. */
export const onProblem = (show) => (error) => {
  if (error instanceof Problem) show(error);
  else if (error.name !== "AbortError") throw error;
};

const apiKey = () => byId("api-key").value.trim();
const keyHeader = () => (apiKey() ? { "X-API-Key": apiKey() } : {});

export const get = (route) => send(route, {}, "json");

export function post(route, body, signal) {
  const headers = { ...keyHeader(), "Content-Type": "application/json" };
  return send(route, { method: "POST", headers, body: JSON.stringify(body), signal }, "json");
}

/** Posts a file's bytes, and reads the answer as "json" or as a "blob". */
export function upload(route, body, signal, answer = "json") {
  return send(route, { method: "POST", headers: keyHeader(), body, signal }, answer);
}

async function send(route, options, answer) {
  let response, body;
  try {
    response = await fetch(route, options);
    body = await response[response.ok ? answer : "json"]();
  } catch (error) {
    options.signal?.throwIfAborted();
    const message = response ? `Status ${response.status}, with no JSON.` : error.message;
    throw new Problem("The service did not answer", [{ field: "", message }]);
  }
  options.signal?.throwIfAborted();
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
