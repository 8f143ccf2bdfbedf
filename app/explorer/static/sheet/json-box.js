// The request as editable JSON.

import { byId } from "../dom.js";
import { readObject } from "../text/json.js";
import { Unreadable } from "../text/numbers.js";
import { fromBody } from "./files.js";

export function startJsonBox(workspace) {
  const box = byId("json-text");
  const report = (message) => {
    byId("json-error").textContent = message;
    box.ariaInvalid = message ? "true" : null;
  };
  let isApplying = false;
  box.oninput = () => {
    try {
      const entered = fromBody(readObject(box.value));
      isApplying = true;
      workspace.rewrite({ ...workspace.sheet, ...entered }, "json");
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      report(`Not applied. ${error.message}`);
    } finally {
      isApplying = false;
    }
  };
  workspace.addEventListener("change", () => {
    if (!isApplying) box.value = JSON.stringify(workspace.sheet.request, null, 2);
    report("");
  });
}
