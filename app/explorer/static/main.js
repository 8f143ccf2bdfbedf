// Joins the parts of the page. They share the workspace, and hear of changes from it.

import { get, onProblem } from "./api.js";
import { Book } from "./book/book.js";
import { byId } from "./dom.js";
import { TermsForm } from "./form/form.js";
import { startOpening } from "./opening.js";
import { Pricing } from "./results/pricing.js";
import { showProblem } from "./results/problem.js";
import { startJsonBox } from "./sheet/json-box.js";
import { startToolbar } from "./sheet/toolbar.js";
import { Workspace } from "./sheet/workspace.js";
import { showView, startViews } from "./views.js";

async function start() {
  const [openapi, examples] = await Promise.all([get("openapi.json"), get("static/examples.json")]);
  const workspace = new Workspace();
  new Pricing(workspace, new TermsForm(byId("terms"), openapi, workspace));
  const book = new Book((sheet) => {
    workspace.open(sheet);
    showView("bond");
    byId("example").focus();
  });
  startToolbar(workspace, examples);
  startJsonBox(workspace);
  startOpening(workspace, book);
  startViews();
  byId("terms").onsubmit = (event) => event.preventDefault();
  window.onhashchange = ({ newURL }) => {
    showView("bond");
    workspace.follow(newURL);
  };

  await workspace.follow(location.href);
  if (!workspace.sheet) {
    workspace.open({ name: "benchmark", request: structuredClone(examples.benchmark) });
  }
}

start().catch(onProblem((problem) => showProblem(problem, null, () => location.reload())));
