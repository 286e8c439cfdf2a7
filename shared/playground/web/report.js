/** @import { Coverage, Gauge, Passage, Piece, Report, Step } from "./types.js" */
import { badge, capitalised, count, h, notice, revealed, toneOf, withCode } from "./dom.js";

const headlines = { allow: "Allowed", block: "Blocked", escalate: "Held for review", reask: "Sent back for a new attempt" };

/** @param {number} ms */
const duration = (ms) => `${ms.toFixed(ms < 10 ? 2 : 0)} ms`;
/** @param {string} kind */
const spaced = (kind) => kind.replaceAll("_", " ");

/**
 * @param {Report} report
 * @returns {HTMLElement[]}
 */
export function drawReport(report) {
  return [
    verdict(report),
    report.steps.length > 0 && h("section", { class: "card flush" },
      h("h3", { class: "caption" }, "Checks, in order"), h("ol", { class: "steps" }, report.steps.map(step))),
    h("details", { class: "more" }, h("summary", {}, "The decision as JSON"), h("pre", { class: "text mono" }, revealed(report.json))),
  ].filter((part) => part !== false);
}

/** @param {Report} report */
function verdict({ decision, steps, latency_ms, released, changed, passages, unmarked }) {
  const unchecked = decision.decision === "allow" && steps.every((s) => s.skipped || s.failure);
  const partly = decision.decision === "allow" && decision.unchecked.length > 0;
  const suffix = unchecked ? ", but not checked" : partly ? ", but not all checked" : changed ? ", with changes" : "";
  return h("section", { class: "card flush" },
    h("header", { class: `verdict ${unchecked || partly ? "warn" : toneOf(decision.decision)}` },
      h("h2", {}, headlines[decision.decision] + suffix),
      h("span", {}, `${decision.agent_id} · ${decision.position} · ${duration(latency_ms)}`)),
    h("div", { class: "stack padded" },
      steps.length === 0 && notice("warn", "This agent has no checks at this position."),
      decision.warnings.map((w) => notice("warn", w.guardrail_id && h("strong", {}, `${w.guardrail_id}: `), w.message)),
      coverage(decision),
      decision.message !== null && labelled("Message", h("p", { class: "text" }, decision.message)),
      decision.escalation && h("p", {}, h("a", { href: `#review/${decision.escalation.id}` }, "Open it in Review")),
      passages.map(passage),
      unmarked > 0 && h("p", { class: "hint" }, `Not marked here: ${count(unmarked, "finding")}.`),
      decision.decision === "allow" && labelled("Released", h("p", { class: "text released", dir: "auto" }, revealed(released)))));
}

/** @param {Coverage} report Says what went unchecked, and what was rewritten. */
export function coverage({ unchecked, changes }) {
  const changed = Object.entries(changes).map(([type, n]) => h("span", { class: "tag" }, `${n} ${type}`));
  return [
    ...unchecked.map(({ path, guardrail_id, reason }) =>
      notice("warn", h("strong", {}, "Unchecked: "), `${path || "everything"}, by ${guardrail_id ?? "any rule"} (${spaced(reason)})`)),
    changed.length > 0 && h("p", { class: "changes" }, h("span", { class: "hint" }, "Changed "), changed),
  ];
}

/**
 * @param {string} label
 * @param {HTMLElement} body
 * @param {string} [aside]
 */
const labelled = (label, body, aside) => h("div", {}, h("h3", {}, label, aside && h("span", {}, ` ${aside}`)), body);

/** @param {Passage} passage */
function passage({ path, after, pieces }) {
  const aside = [path !== "/text" && `in ${path}`, after && `after ${after}`].filter(Boolean).join(", ");
  return labelled("Found", h("p", { class: "text marked", dir: "auto" }, pieces.flatMap(piece)), aside);
}

/** @param {Piece} piece */
function piece({ text, marks }) {
  if (!marks) return revealed(text);
  const title = marks.map((m) => `${m.type} by ${m.by}, score ${m.score.toFixed(2)}`).join("\n");
  return h("mark", { title, "data-types": [...new Set(marks.map((m) => m.type))].join(" ") }, revealed(text));
}

/** @param {Step} step */
function step(step) {
  const { action, gauge, fallback, failure } = step;
  const idle = step.result_type === "transform" && action === "apply" && step.findings === 0 && !step.remote;
  // The last clause says what a failure does.
  const explanation = failure ? step.explanation : step.explanation.replace(/; [^;]*$/, "");
  return h("li", {},
    h("div", { class: "outcome" }, idle ? h("span", { class: "badge plain" }, action) : badge(action || "not run")),
    h("div", { class: "about" },
      h("strong", {}, step.id), step.monitor && badge("monitor only"),
      h("p", { class: "hint" }, withCode(capitalised(explanation))),
      particulars(step).map((text) => h("span", { class: "tag" }, text))),
    gauge ? meter(step.id, gauge, toneOf(action)) : h("div", { class: "hint reading" }, reading(step)),
    h("div", { class: "hint latency" }, action && duration(step.latency_ms)),
    fallback && notice("warn", h("strong", {}, `Its fallback answered (${spaced(fallback.reason)})`), step.fallback_cause && `: ${step.fallback_cause}`),
    failure && notice("bad", h("strong", {}, `Not checked (${spaced(failure.kind)}): `), failure.message));
}

/** @param {Step} step */
function reading(step) {
  if (step.skipped) return "No field that it reads";
  // A remote transform may rewrite the text without saying where.
  const counted = step.action && !step.failure && (step.findings > 0 || !step.remote);
  return step.result_type === "transform" && counted ? count(step.findings, "finding") : "";
}

/** @param {Step} step */
function particulars({ categories, annotations, enrichment, attempts }) {
  const scores = Object.entries(categories ?? {});
  return [
    ...scores.filter(([, severity]) => severity > 0 && scores.length > 1).map(([name, severity]) => `${name} ${severity}`),
    ...Object.entries(annotations ?? {}).map(([name, value]) => `${name}: ${typeof value === "string" ? value : JSON.stringify(value)}`),
    ...Object.entries(enrichment ?? {}).map(([field, text]) => `adds to ${field}: ${text}`),
    ...(attempts > 1 ? [count(attempts, "attempt")] : []),
  ];
}

/**
 * @param {string} id
 * @param {Gauge} gauge
 * @param {string} tone
 */
function meter(id, { score, threshold, scale }, tone) {
  // Rounded down, so that a score just under its threshold does not read as equal to it.
  const shown = scale === 1 ? (Math.floor(score * 100 + 1e-9) / 100).toFixed(2) : String(score);
  const element = h("div", {
    class: `gauge reading ${tone}`, role: "meter", "aria-label": `Score of ${id}`,
    "aria-valuenow": score, "aria-valuemin": 0, "aria-valuemax": scale, "aria-valuetext": `${shown} of ${scale}, fires at ${threshold}`,
  }, h("span", {}, h("strong", {}, shown), ` / ${scale}`), h("span", {}, `fires at ${threshold}`), h("div", { class: "track" }));
  element.style.setProperty("--score", `${(100 * score) / scale}%`);
  element.style.setProperty("--threshold", `${(100 * threshold) / scale}%`);
  return element;
}
