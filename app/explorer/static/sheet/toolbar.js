// The controls that act on the whole sheet: the list of bonds, undo, link and download.

import { byId, element, enable } from "../dom.js";
import { announce } from "../status.js";
import { copy } from "../transfer.js";
import { KINDS, blank } from "./blanks.js";
import { downloadBond } from "./files.js";

export function startToolbar(workspace, examples) {
  startList(workspace, examples);
  startUndo(workspace);
  byId("share").onclick = async () => copy(await workspace.link(), "link");
  byId("download").onclick = () => downloadBond(workspace.sheet);
}

function startList(workspace, examples) {
  const list = byId("example");
  const blanks = new Map(KINDS.map((kind) => [`New ${kind} bond`, kind]));
  const group = (label, names) =>
    element("optgroup", { label }, ...names.map((name) => new Option(name, name)));
  const current = new Option("", "");
  list.append(
    current,
    group("Blank", [...blanks.keys()]),
    group("Examples", Object.keys(examples)),
  );

  const original = (name) => (blanks.has(name) ? blank(blanks.get(name)) : examples[name]);
  list.onchange = () => {
    const name = list.value;
    if (!name) return;
    const hadEdits = !current.hidden;
    workspace.open({ name, request: structuredClone(original(name)) });
    const said = [
      blanks.has(name) &&
        "Its terms are typical and its numbers round: replace them with your own.",
      hadEdits && "Undo brings back the bond that you had.",
    ].filter(Boolean);
    if (said.length) announce(`${name}. ${said.join(" ")}`);
  };
  // On a closed list these keys would choose at once. They open it instead.
  list.onkeydown = (event) => {
    const chooses = /^(Arrow.*|Page.*|Home|End|\S)$/.test(event.key);
    if (!chooses || event.ctrlKey || event.metaKey || event.altKey || !list.showPicker) return;
    event.preventDefault();
    list.showPicker();
  };

  workspace.addEventListener("change", () => {
    const { name, request } = workspace.sheet;
    const isListed = blanks.has(name) || Object.hasOwn(examples, name);
    current.hidden = isListed && JSON.stringify(original(name)) === JSON.stringify(request);
    current.text = isListed ? `${name} (edited)` : name;
    list.value = current.hidden ? name : "";
    document.title = `${request.id ?? name} · Convertible pricer`;
  });
}

function startUndo(workspace) {
  for (const direction of ["undo", "redo"])
    byId(direction).onclick = () => workspace.step(direction);
  workspace.addEventListener("change", () => {
    enable(byId("undo"), workspace.history.canUndo);
    enable(byId("redo"), workspace.history.canRedo);
  });
  document.addEventListener("focusout", () => workspace.history.endRun());
  document.addEventListener("keydown", (event) => {
    const key = (event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase();
    // A box that is no part of the sheet keeps the browser's own undo.
    if (!["z", "y"].includes(key) || event.target.closest(".scratch") || byId("bond").hidden)
      return;
    event.preventDefault();
    workspace.step(key === "y" || event.shiftKey ? "redo" : "undo");
  });
}
