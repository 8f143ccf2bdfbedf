// The form is drawn from the service's OpenAPI schema and edits the request in place, so it has
// every field the service has, and loses nothing that it does not show.

import { button, byId, element, note } from "../dom.js";
import { announce, complain } from "../status.js";
import { count } from "../text/format.js";
import { isObject } from "../text/json.js";
import { nearest, placeErrors } from "./errors.js";
import { Field } from "./field.js";
import { input } from "./inputs.js";
import { followModel } from "./model.js";
import { shapeOf } from "./schema.js";
import { acceptPastedRows, closesSummary, makeWholeTool, recurringDividendsTool } from "./tools.js";

const SECTIONS = ["market", "model", "bond", "numerics"];
const ROWS_AT_FIRST = 12;

export class TermsForm {
  #closed = new Set(["numerics"]);
  #asked = new Set();
  /** Those of `#asked` that are shown only for their error. */
  #erring = new Set();
  #unfolded = new Set();
  /** Why the page could not read a field's text, by path: it knows more than the service does. */
  #unreadable = new Map();
  /** What must follow each edit: showing the fields that now apply, and hiding the others. */
  #updates = [];

  constructor(root, openapi, workspace) {
    const { schemas } = openapi.components;
    Object.assign(this, { root, workspace, shape: shapeOf(schemas.PriceRequest, schemas) });
    workspace.addEventListener("replace", ({ detail }) => this.#begin(detail.isAnother));
  }

  /** Returns the errors as they were shown. */
  showErrors(errors) {
    const worded = errors.map((error) => ({
      ...error,
      message: this.#unreadable.get(error.field) ?? error.message,
    }));
    const mended = [...this.#erring].filter((path) => errors.every(({ field }) => field !== path));
    for (const path of mended) for (const paths of [this.#erring, this.#asked]) paths.delete(path);
    for (const { field } of worded) this.#bringOut(field);
    this.#update();
    placeErrors(this.root, worded);
    return worded;
  }

  reveal(path) {
    const place = nearest(this.root, path);
    place?.closest("details")?.setAttribute("open", "");
    place?.scrollIntoView({ block: "center" });
    focusFirst(place);
  }

  #begin(isAnother) {
    const focused = this.root.contains(document.activeElement) && document.activeElement;
    const path = focused && focused.closest("[data-path]")?.dataset.path;
    for (const paths of [this.#asked, this.#erring, this.#unreadable]) paths.clear();
    if (isAnother) this.#unfolded.clear();
    this.#draw();
    if (path) this.#focus(path);
  }

  #draw() {
    const request = Field.root(this.workspace.sheet.request, this.shape, this.#asked);
    const loose = request.members.filter(({ key }) => !SECTIONS.includes(key));
    this.#updates = [];
    this.root.replaceChildren(
      ...SECTIONS.map((name) => this.#section(request.child(name), name === "bond" ? loose : [])),
    );
    this.#update();
  }

  #update() {
    for (const update of this.#updates) update();
  }

  /** An error may name a field that is not shown, or a row that is folded away. */
  #bringOut(path) {
    const [, list, index] = /^(.*?)\[(\d+)\]/.exec(path) ?? [];
    if (
      index >= ROWS_AT_FIRST &&
      !this.#unfolded.has(list) &&
      nearest(this.root, path)?.dataset.path === list
    ) {
      this.#unfolded.add(list);
      this.#draw();
    }
    const place = nearest(this.root, path);
    if (!place?.matches(".field[hidden]")) return;
    for (const paths of [this.#erring, this.#asked]) paths.add(place.dataset.path);
  }

  #section(field, others) {
    const { key } = field;
    const section = element(
      "details",
      {
        className: "section",
        open: !this.#closed.has(key) || (key === "numerics" && !!field.value),
      },
      element("summary", {}, field.label),
      this.#fields([...field.members, ...others]),
    );
    section.ontoggle = () => this.#closed[section.open ? "delete" : "add"](key);
    return at(field, section);
  }

  /** Single values first, then the clauses in use, then the buttons that add the others. */
  #fields(fields) {
    const nodes = fields.map((field) => this.#field(field));
    const offers = fields.map((field, index) => this.#offer(field, nodes[index]));
    return element(
      "div",
      { className: "fields" },
      ...[".field", "fieldset"].flatMap((kind) => nodes.filter((node) => node?.matches(kind))),
      element("div", { className: "offers" }, ...offers),
    );
  }

  /** Null for a clause that is not in use. */
  #field(field) {
    const {
      shape: { kind },
      value,
    } = field;
    const hasRows = Array.isArray(value) && value.length > 0;
    if (kind === "clause" && isObject(value)) return this.#clause(field);
    if (["rows", "curve"].includes(kind) && hasRows) return this.#rows(field);
    // A clause of the wrong shape gets an input too, in which to see it and clear it.
    const isAbsent = value == null || (kind === "rows" && Array.isArray(value));
    return ["clause", "rows"].includes(kind) && isAbsent ? null : this.#single(field);
  }

  #offer(field, node) {
    const offer = button(`+ ${field.entry.offer ?? field.label}`, () => this.#add(field));
    offer.title = field.shape.description;
    offer.dataset.offers = field.path;
    this.#updates.push(() => {
      const isShown = !!node && field.isShown;
      if (node) node.hidden = !isShown;
      offer.hidden = isShown || !field.applies;
    });
    return offer;
  }

  #add(field) {
    const { kind, branches } = field.shape;
    const isFlag = branches[0].type === "boolean";
    const value = { clause: {}, rows: [{}] }[kind] ?? (isFlag || field.entry.carry?.(field));
    for (const rival of field.rivals) {
      if (rival.value != null) announce(`${field.label} replaces ${rival.label.toLowerCase()}.`);
      rival.set(undefined);
      this.#forget(rival);
    }
    if (["value", "curve"].includes(kind)) this.#asked.add(field.path);
    this.#reshape(field, value);
  }

  #single(field) {
    const { label, path, shape } = field;
    const control = input(field, (value, why) => this.#typed(field, value, why));
    control.onfocus = () => byId("help").replaceChildren(`${label}: ${shape.description}`);
    control.onblur = () => byId("help").replaceChildren();
    const caption = element(
      "span",
      {},
      label,
      " ",
      element("small", {}, field.entry.notation.unit),
    );
    const node = element("div", { className: "field" }, element("label", {}, caption, control));
    node.classList.toggle("long", control.matches("textarea") || control.value.length > 20);
    node.classList.toggle("flag", control.type === "checkbox");
    if (shape.kind === "curve") {
      const toCurve = () => this.#reshape(field, [{ date: 1, value: field.value }]);
      node.append(button("curve", toCurve, `Make ${label.toLowerCase()} a curve`));
    }
    if (path === "market.closes") {
      const summary = node.appendChild(note(""));
      let summarised;
      this.#updates.push(() => {
        // Only for new closes, or its buttons would lose the focus.
        if (summarised === field.value) return;
        summarised = field.value;
        summary.replaceChildren(...closesSummary(field, this.#filler(field)));
      });
    }
    return at(field, node);
  }

  #typed(field, value, why) {
    field.set(value);
    this.#asked.add(field.path);
    this.#erring.delete(field.path);
    if (why) this.#unreadable.set(field.path, why);
    else this.#unreadable.delete(field.path);
    if (field.path === "model.name") {
      followModel(this.workspace.sheet);
      return this.workspace.rewrite(this.workspace.sheet);
    }
    this.#update();
    this.workspace.edited(field.path);
  }

  #clause(field) {
    const remove = button(
      "Remove",
      () => this.#remove(field),
      `Remove ${field.label.toLowerCase()}`,
    );
    const tool =
      field.path === "bond.make_whole" ? makeWholeTool(field, this.#filler(field)) : null;
    return group(field, [remove], tool, this.#fields(field.members));
  }

  #rows(field) {
    const { value: rows, path, shape } = field;
    const name = field.label.toLowerCase();
    const shown = this.#unfolded.has(path) ? rows : rows.slice(0, ROWS_AT_FIRST);
    const unfold = (value, index) => {
      this.#unfolded.add(path);
      this.#reshape(field, value, `${path}[${index}]`);
    };
    const node = group(
      field,
      [
        shape.kind === "curve"
          ? button("Make flat", () => this.#reshape(field, rows[0]?.value), `Make flat: ${name}`)
          : button("Remove", () => this.#remove(field), `Remove all ${name}`),
        button("Add", () => unfold([...rows, {}], rows.length), `Add to ${name}`),
      ],
      path === "market.dividends" ? recurringDividendsTool(field, this.#filler(field)) : null,
      ...shown.map((_, index) => this.#row(field.child(index))),
      shown.length < rows.length
        ? button(`Show all ${count(rows.length, "row")}`, () => unfold(rows, shown.length))
        : null,
    );
    if (shape.members.size === 2) {
      node.classList.add("pairs");
      acceptPastedRows(node, field, this.#filler(field), complain);
    }
    return node;
  }

  #row(row) {
    const { parent: list, key: index, label } = row;
    const remove = () =>
      this.#remove(list, list.value.length > 1 ? list.value.toSpliced(index, 1) : undefined);
    const children = [
      this.#fields(row.members),
      button("×", remove, `Remove ${label.toLowerCase()}`),
    ];
    return at(
      row,
      element("div", { className: "row", role: "group", ariaLabel: label }, ...children),
    );
  }

  #filler(field) {
    return (value, what) => {
      this.#reshape(field, value);
      announce(what);
    };
  }

  #remove(field, rest) {
    this.#forget(field);
    this.#reshape(field, rest);
  }

  #forget({ path }) {
    for (const paths of [this.#asked, this.#unreadable]) {
      for (const each of paths.keys()) if (each.startsWith(path)) paths.delete(each);
    }
  }

  /** Make a change that needs other inputs, and keep the keyboard's place. */
  #reshape(field, value, focused = field.path) {
    field.set(value);
    this.#unreadable.delete(field.path);
    this.#draw();
    this.#focus(focused);
    this.workspace.edited();
  }

  #focus(path) {
    const offer = [...this.root.querySelectorAll("[data-offers]:not([hidden])")].find(
      ({ dataset }) => dataset.offers === path,
    );
    if (offer) offer.focus();
    else focusFirst(nearest(this.root, path));
  }
}

function focusFirst(place) {
  const controls = ["[name]", "button"].flatMap((kind) => [
    ...(place?.querySelectorAll(kind) ?? []),
  ]);
  controls.find((control) => control.checkVisibility())?.focus();
}

function at({ path }, node) {
  node.dataset.path = path;
  return node;
}

function group(field, actions, ...children) {
  const legend = element("legend", {}, element("span", {}, field.label), ...actions);
  return at(field, element("fieldset", { ariaLabel: field.label }, legend, ...children));
}
