// The form is drawn from the service's OpenAPI schema and edits the request in place, so it has
// every field the service has, and loses nothing that it does not show.

import { button, byId, element } from "./dom.js";
import { input } from "./inputs.js";

const SECTIONS = ["market", "bond", "model", "numerics"];
const UNITS = {
  "% of face": ["price", "redemption"],
  decimal: [
    "volatility", "rate", "credit_spread", "hazard_rate", "dividend_yield", "borrow_cost",
    "accretion_yield", "value", "stock_drop", "recovery",
  ],
  currency: [
    "spot", "face_value", "conversion_price", "amount", "lower_strike", "upper_strike",
    "share_prices", "threshold",
  ],
  shares: ["conversion_ratio", "max_ratio"],
  "date or years": ["maturity", "issue_date", "first_date", "date", "dates", "start", "end"],
  "YYYY-MM-DD": ["valuation_date"],
  "× conv. price": ["trigger"],
  "N, M": ["trigger_days"],
  "a year": ["frequency"],
};

const title = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
const unit = (name) => Object.keys(UNITS).find((key) => UNITS[key].includes(name));
export const isObject = (value) => typeof value === "object" && !!value && !Array.isArray(value);

export class TermsForm {
  #closed = new Set(["model", "numerics"]);

  constructor(root, openapi, onChange) {
    Object.assign(this, { root, schemas: openapi.components.schemas, onChange });
  }

  show(request) {
    this.request = request;
    const { properties } = this.schemas.PriceRequest;
    this.root.replaceChildren(...SECTIONS.map((name) => this.#section(name, properties[name])));
  }

  /** Put each error beside its field, or else on the nearest group around that field. */
  showErrors(errors) {
    for (const old of this.root.querySelectorAll(".error")) old.remove();
    for (const old of this.root.querySelectorAll("[aria-invalid]")) old.ariaInvalid = null;
    for (const { field, message } of errors) {
      const place = this.#nearest(field);
      if (!place) continue;
      const text = place.dataset.path === field ? message : `${field}: ${message}`;
      const note = element("p", { className: "error" }, text);
      if (place.matches(".field")) {
        place.append(note);
        place.querySelector("[name]").ariaInvalid = "true";
      } else {
        place.firstElementChild.after(note);
      }
      place.closest("details").open = true;
    }
  }

  reveal(field) {
    const place = this.#nearest(field);
    place?.scrollIntoView({ block: "center" });
    place?.querySelector("[name]")?.focus();
  }

  #nearest(field) {
    const around = [...this.root.querySelectorAll("[data-path]")].filter(({ dataset: { path } }) =>
      [`${path}.`, `${path}[`].some((prefix) => `${field}.`.startsWith(prefix)),
    );
    return around.at(-1);
  }

  /** The forms that a field may take, with references followed and null left out. */
  #branches(schema) {
    if (schema.$ref) return [this.schemas[schema.$ref.split("/").pop()]];
    if (schema.anyOf) return schema.anyOf.flatMap((branch) => this.#branches(branch));
    return schema.type === "null" ? [] : [schema];
  }

  #section(name, schema) {
    const values = isObject(this.request[name]) ? this.request[name] : {};
    const changed = () => {
      this.request[name] = Object.keys(values).length ? values : undefined;
      this.onChange();
    };
    const section = element(
      "details",
      { open: !this.#closed.has(name) || name in this.request },
      element("summary", {}, title(name)),
      this.#fields(this.#branches(schema)[0], values, name, changed),
    );
    section.ontoggle = () => this.#closed[section.open ? "delete" : "add"](name);
    return at(name, section);
  }

  #fields(schema, values, path, changed) {
    const nodes = Object.entries(schema.properties).map(([name, property]) => {
      const set = (value) => {
        if (value === undefined) delete values[name];
        else values[name] = value;
        changed();
      };
      const field = { name, path: `${path}.${name}`, schema: property, value: values[name], set };
      return at(field.path, this.#field(field));
    });
    // Single values first, then the clauses in use, then the buttons that add the others.
    const ranked = [".field", "fieldset", ".absent"].flatMap((kind) =>
      nodes.filter((node) => node.matches(kind)),
    );
    return element("div", { className: "fields" }, ...ranked);
  }

  #field(field) {
    const branches = this.#branches(field.schema);
    if (branches[0].properties) return this.#clause(field, branches[0]);
    const list = branches.find((branch) => branch.items?.$ref);
    if (!list) return this.#single(field, branches);

    const row = this.#branches(list.items)[0];
    if (branches.length === 1) return this.#rows(field, row);
    if (Array.isArray(field.value) && field.value.length) {
      const flatten = () => this.#reshape(field, field.value[0]?.value);
      return this.#rows(field, row, button("Make flat", flatten));
    }
    const node = this.#single(field, branches);
    const toCurve = () => {
      const { value } = node.querySelector("input");
      this.#reshape(field, [{ date: 1, value: Number(value) }]);
    };
    node.append(button("curve", toCurve, `Make ${field.name} a curve`));
    return node;
  }

  #single({ name, path, schema, value, set }, branches) {
    const node = input(branches, schema.default, value, set);
    node.name = path;
    node.onfocus = () => byId("help").replaceChildren(`${title(name)}: ${schema.description}`);
    node.onblur = () => byId("help").replaceChildren();
    const caption = element("span", {}, title(name), " ", element("small", {}, unit(name)));
    const isLong = node.matches("textarea") || node.value.length > 20;
    return element(
      "div",
      { className: isLong ? "field long" : "field", title: schema.description },
      element("label", {}, caption, node),
    );
  }

  #clause(field, schema) {
    const { name, path, value, set } = field;
    if (!isObject(value)) return this.#absent(field, {});
    const remove = button("Remove", () => this.#reshape(field, undefined), `Remove ${name}`);
    return group(title(name), [remove], this.#fields(schema, value, path, () => set(value)));
  }

  #rows(field, schema, ...actions) {
    const { name, path, value: rows, set } = field;
    if (!Array.isArray(rows) || !rows.length) return this.#absent(field, [{}]);
    const nodes = rows.map((row, index) => {
      const values = isObject(row) ? row : {};
      const rowPath = `${path}[${index}]`;
      const others = rows.length > 1 ? rows.toSpliced(index, 1) : undefined;
      const changed = () => set(Object.assign(rows, { [index]: values }));
      const fields = this.#fields(schema, values, rowPath, changed);
      const remove = button("×", () => this.#reshape(field, others), `Remove ${name} ${index + 1}`);
      return at(rowPath, element("div", { className: "row" }, fields, remove));
    });
    const add = button("Add", () => this.#reshape(field, [...rows, {}]), `Add to ${name}`);
    const node = group(title(name), [...actions, add], ...nodes);
    node.classList.toggle("table", Object.keys(schema.properties).length === 2);
    return node;
  }

  #absent(field, empty) {
    const add = button(`+ ${title(field.name)}`, () => this.#reshape(field, empty));
    return element("div", { className: "absent", title: field.schema.description }, add);
  }

  /** Make a change that needs other inputs, and keep the keyboard's place. */
  #reshape({ path, set }, value) {
    set(value);
    this.show(this.request);
    const place = this.#nearest(Array.isArray(value) ? `${path}[${value.length - 1}]` : path);
    (place.querySelector("[name]") ?? place.querySelector("button")).focus();
  }
}

function at(path, node) {
  node.dataset.path = path;
  return node;
}

function group(caption, actions, ...children) {
  const legend = element("legend", {}, element("span", {}, caption), ...actions);
  return element("fieldset", {}, legend, ...children);
}
