// Undo and redo, over snapshots of the sheet.

const MAX_STEPS = 200;

export class History {
  #past = [];
  #future = [];
  #present = null;
  #run = null;

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  /** Changes in a row with the same `run`, such as the keys typed in one field, are one step. */
  record(sheet, run = null) {
    const snapshot = JSON.stringify(sheet);
    if (snapshot === this.#present) return;
    if (this.#present && (run === null || run !== this.#run)) {
      this.#past = [...this.#past.slice(1 - MAX_STEPS), this.#present];
    }
    [this.#present, this.#run, this.#future] = [snapshot, run, []];
  }

  endRun() {
    this.#run = null;
  }

  undo() {
    return this.#move(this.#past, this.#future);
  }

  redo() {
    return this.#move(this.#future, this.#past);
  }

  #move(from, to) {
    if (!from.length) return null;
    to.push(this.#present);
    [this.#present, this.#run] = [from.pop(), null];
    return JSON.parse(this.#present);
  }
}
