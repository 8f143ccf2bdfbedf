// One place in the request, with its schema and its entry in the catalogue.

import { title } from "../text/format.js";
import { isObject } from "../text/json.js";
import { entryFor } from "./catalogue.js";
import { STRAY } from "./schema.js";

export class Field {
  /** `asked` holds the paths of the fields that stay shown while they are empty. */
  static root(request, shape, asked) {
    return Object.assign(new Field(), { request, asked, shape, path: "", parent: null });
  }

  /** A member by name, or a row by index. */
  child(key) {
    const isRow = typeof key === "number";
    const path = isRow ? `${this.path}[${key}]` : this.path ? `${this.path}.${key}` : key;
    const shape = isRow ? this.shape : (this.shape.members.get(key) ?? STRAY);
    const entry = entryFor(path);
    const label = isRow ? `${this.label} ${key + 1}` : (entry.label ?? title(key));
    return Object.assign(new Field(), this, { shape, path, parent: this, key, entry, label });
  }

  /** In the catalogue's order. */
  get members() {
    const held = isObject(this.value) ? Object.keys(this.value) : [];
    const names = new Set([...this.shape.members.keys(), ...held]);
    return [...names].map((name) => this.child(name)).sort((a, b) => a.entry.rank - b.entry.rank);
  }

  /** The members that cannot be used together with this one. */
  get rivals() {
    return (this.entry.rivals ?? []).map((name) => this.parent.child(name));
  }

  get applies() {
    return this.entry.applies?.(this) ?? true;
  }

  get isInUse() {
    return this.value != null || this.asked.has(this.path);
  }

  get isShown() {
    if (this.isInUse) return true;
    if (!this.applies || this.rivals.some((rival) => rival.isInUse)) return false;
    const { show } = this.entry;
    return !!(this.shape.required || (typeof show === "function" ? show(this) : show));
  }

  get value() {
    if (!this.parent) return this.request;
    const holder = this.parent.value;
    return holder != null && Object.hasOwn(holder, this.key) ? holder[this.key] : undefined;
  }

  /** `undefined` takes the field out, and with it an optional section that is left empty. */
  set(value) {
    const { parent, key } = this;
    if (value === undefined) {
      if (!isObject(parent.value)) return;
      delete parent.value[key];
      const isOptionalSection = parent.parent?.path === "" && !parent.shape.required;
      if (isOptionalSection && !Object.keys(parent.value).length) parent.set(undefined);
      return;
    }
    if (typeof key === "string" && !isObject(parent.value)) parent.set({});
    parent.value[key] = value;
  }
}
