// Out of the page: to the clipboard, or to a file.

import { element } from "./dom.js";
import { announce, complain } from "./status.js";

export async function copy(text, what) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    if (!copySelection(text)) return complain(`The browser would not copy the ${what}.`);
  }
  announce(`Copied the ${what}.`);
}

/** The older way, since a page on plain HTTP has no clipboard API. */
function copySelection(text) {
  const focused = document.activeElement;
  const box = element("textarea", { value: text, className: "unseen" });
  document.body.append(box);
  box.select();
  const copied = document.execCommand("copy");
  box.remove();
  focused.focus();
  return copied;
}

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  announce(`Downloaded ${name}.`);
}
