/** @import { Fault, Line, Project, Replay } from "./types.js" */
import { send } from "./api.js";
import { announce, byId, failure, fill, h, notice, offer, revealed, turns } from "./dom.js";
import { coverage } from "./report.js";
import { sampleConversation } from "./samples.js";

const form = byId("conversation-form", HTMLFormElement);
const agent = byId("conversation-agent", HTMLSelectElement);
const record = byId("conversation-record", HTMLTextAreaElement);
const result = byId("conversation-result", HTMLElement);
const takeTurn = turns();

/** @param {Project} project */
export function showConversation(project) {
  offer(agent, project.agents, project.agents.includes("tool-agent") ? "tool-agent" : "default");
  if (record.value !== "") return;
  record.value = JSON.stringify(sampleConversation, null, 2);
  void run();
}

async function run() {
  const isLatest = takeTurn();
  result.ariaBusy = "true";
  result.classList.remove("stale");
  const shown = await send("POST", `playground/api/replay/${encodeURIComponent(agent.value)}`, record.value)
    .then((text) => draw(JSON.parse(text)), failure);
  if (!isLatest()) return;
  fill(result, shown);
  result.ariaBusy = null;
  announce(shown.querySelector("h2")?.textContent ?? shown.textContent);
}

/** @param {Replay} replay */
function draw(replay) {
  return h("section", { class: "card flush" },
    h("header", { class: `verdict ${replay.whole ? "good" : "bad"}` },
      h("h2", {}, replay.whole ? "Every call and answer arrives as recorded" : "The application would notice"),
      h("span", {}, replay.agent_id)),
    h("div", { class: "stack padded" },
      replay.faults.map(fault),
      replay.warnings.map((w) => notice("warn", w.guardrail_id && h("strong", {}, `${w.guardrail_id}: `), w.message)),
      coverage(replay),
      h("ol", { class: "transcript" }, replay.lines.map(line))));
}

/** @param {Fault} fault */
function fault({ message, kind, rules, recorded, got }) {
  const what = { halted: `is halted: ${got}`, lost: `needs “${recorded}”, which the model is not shown.`, altered: "arrives changed." }[kind];
  return notice("bad", h("strong", {}, `${rules.join(", ")}: `), `message ${message} ${what}`);
}

/** @param {Line} line */
function line({ author, tool, outside, inside }) {
  const byModel = author === "model";
  const first = { model: tool ? `Model called ${tool}` : "Model said", tool: `${tool || "Tool"} gave`, user: "User wrote" }[author];
  const second = byModel ? (tool ? "Tool got" : "User got") : "Model saw";
  const [from, to] = byModel ? [inside, outside] : [outside, inside];
  return h("li", {}, side(first ?? "Application wrote", from), to === from ? h("p", { class: "hint" }, `${second} the same.`) : side(second, to));
}

/**
 * @param {string} label
 * @param {string} text Is empty if it was halted.
 */
function side(label, text) {
  const pieces = text.split(/(\[[A-Z][A-Z0-9_]*\]|\[[^[\]]* by a security check\.\])/);
  return h("div", {}, h("h3", {}, label), text === "" ? notice("bad", "Halted") :
    h("p", { class: "text", dir: "auto" }, pieces.flatMap((piece, i) => (i % 2 ? h("mark", {}, piece) : revealed(piece)))));
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  void run();
});
form.addEventListener("input", () => result.classList.add("stale"));
