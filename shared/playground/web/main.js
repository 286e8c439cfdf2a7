/** @import { Project } from "./types.js" */
import { call } from "./api.js";
import { showCheck } from "./check.js";
import { showConversation } from "./conversation.js";
import { byId, capitalised, failure, fill, h } from "./dom.js";
import { showRegistry } from "./registry.js";
import { showReview } from "./review.js";
import { showRules } from "./rules.js";

/** @type {Map<string, (project: Project, id: string) => void>} */
const views = new Map(Object.entries({
  check: showCheck, conversation: showConversation, rules: showRules, registry: showRegistry, review: showReview,
}));
const fault = byId("fault", HTMLElement);

/** The address is #view or #view/id. */
function place() {
  const [name, id = ""] = location.hash.slice(1).split("/");
  return views.has(name) ? { name, id } : { name: "check", id: "" };
}

/** @returns {Promise<Project | undefined>} */
async function loadProject() {
  try {
    /** @type {Project} */
    const project = await call("GET", "playground/api/project");
    fill(fault, project.fault && h("div", { class: "notice bad" },
      h("strong", {}, "The project has errors, so the last good one stays in use."), h("pre", {}, project.fault)));
    return project;
  } catch (error) {
    fill(fault, failure(error));
    return undefined;
  }
}

async function navigate() {
  const project = await loadProject();
  const { name, id } = place();
  const [from, to] = [document.querySelector("main > section:not([hidden])"), byId(`view-${name}`, HTMLElement)];
  for (const view of views.keys()) byId(`view-${view}`, HTMLElement).hidden = view !== name;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.getAttribute("href") === `#${name}` ? "page" : null;
  document.title = `${capitalised(name)} · Handrail`;
  if (from && from !== to) to.querySelector("h1")?.focus();
  if (project) views.get(name)?.(project, id);
}

addEventListener("hashchange", navigate);
addEventListener("project-saved", loadProject);
// Files are often edited in another window. Only Check is redrawn, since the rest may hold half-typed input.
addEventListener("focus", async () => {
  const project = await loadProject();
  if (project) showCheck(project, "");
});
await navigate();
