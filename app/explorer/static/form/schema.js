// What kind of input each field of the OpenAPI schema needs.

/**
 * The shape of `schema`, with references followed:
 *   kind      "value", "clause" (an object), "rows" (a list of them), or "curve" (a value or rows)
 *   members   of a clause or a row: the shape of each, by name
 *   branches  the forms that a value may take
 */
export function shapeOf(schema, schemas, required = false) {
  const branches = branchesOf(schema, schemas);
  const list = branches.find((branch) => branch.items?.$ref);
  const object = list
    ? branchesOf(list.items, schemas)[0]
    : branches.find((each) => each.properties);
  const members = Object.entries(object?.properties ?? {}).map(([name, member]) => [
    name,
    shapeOf(member, schemas, object.required?.includes(name)),
  ]);
  const isCurve = list && branches.some((branch) => branch.type === "number");
  return {
    kind: isCurve ? "curve" : list ? "rows" : object ? "clause" : "value",
    members: new Map(members),
    branches,
    required,
    fallback: schema.default,
    description: schema.description ?? object?.description ?? "",
  };
}

function branchesOf(schema, schemas) {
  if (schema.$ref) return branchesOf(schemas[schema.$ref.split("/").pop()], schemas);
  if (schema.anyOf) return schema.anyOf.flatMap((branch) => branchesOf(branch, schemas));
  return schema.type === "null" ? [] : [schema];
}

/** A key that the request holds and the schema does not. It gets an input, to be cleared in. */
export const STRAY = {
  kind: "value",
  members: new Map(),
  branches: [{}],
  description: "Not a field of the request. Clear it to take it out.",
};
