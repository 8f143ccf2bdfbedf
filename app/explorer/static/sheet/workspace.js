// The sheet is all that the user has entered:
//   name     what the list of bonds calls it
//   request  the body that is priced
//   quote    the market's `price` or `dirty_price`, and what to `solve_for`
//   parked   the AFV fields that are set aside while the model is TF

import { complain } from "../status.js";
import { Unreadable } from "../text/numbers.js";
import { History } from "./history.js";
import { isLink, readLink, writeLink } from "./link.js";

/** Holds the sheet, its history and its address. Fires "replace", and then or alone "change". */
export class Workspace extends EventTarget {
  sheet = null;
  history = new History();
  #writing = Promise.resolve();

  /** Call after editing `sheet` in place. `run` names the field while the user types in it. */
  edited(run = null) {
    this.history.record(this.sheet, run);
    this.#changed("replaceState", run !== null);
  }

  /** As `edited`, for a change made outside the form, which must then be drawn again. */
  rewrite(sheet, run = null) {
    this.history.record(sheet, run);
    this.#replace(sheet, "replaceState", false, run !== null);
  }

  /** Turn to another bond. Undo, or the browser's Back, returns to this one. */
  open(sheet) {
    const method = this.sheet ? "pushState" : "replaceState";
    this.history.record(sheet);
    this.#replace(sheet, method, true);
  }

  /** Undo or redo, if there is a step to take. */
  step(direction) {
    const sheet = this.history[direction]();
    if (sheet) this.#replace(sheet, "replaceState", sheet.name !== this.sheet.name);
    return !!sheet;
  }

  /** Take up the sheet in `address`, if it holds one. */
  async follow(address) {
    const { hash } = new URL(address);
    if (!isLink(hash)) return;
    try {
      const sheet = await readLink(hash);
      this.history.record(sheet);
      this.#replace(sheet, "replaceState", true);
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      complain(`The link was not opened. ${error.message}`);
      if (this.sheet) this.#changed("replaceState", false);
    }
  }

  async link() {
    return new URL(await writeLink(this.sheet), location.href).href;
  }

  #replace(sheet, method, isAnother, isTyping = false) {
    this.sheet = sheet;
    this.dispatchEvent(new CustomEvent("replace", { detail: { isAnother } }));
    this.#changed(method, isTyping);
  }

  #changed(method, isTyping) {
    const link = writeLink(this.sheet);
    // In order; and a browser that refuses one of a burst of writes must not stop the later ones.
    this.#writing = this.#writing
      .then(async () => window.history[method](null, "", await link))
      .catch(console.warn);
    this.dispatchEvent(new CustomEvent("change", { detail: { isTyping } }));
  }
}
