// The shapes that the server sends.

/**
 * @typedef {object} Project
 * @property {string[]} agents
 * @property {string[]} editable
 * @property {string[]} positions
 * @property {Definition[]} guardrails
 * @property {string[]} providers
 * @property {Rule[]} templates
 * @property {Record<string, string[]>} choices
 * @property {boolean} can_save
 * @property {string} fault
 */

/**
 * @typedef {Record<"guardrail_id" | "name" | "description" | "version" | "status" | "result_type" | "backend" | "file" | "prose", string>
 *   & {content_types: string[], remote: boolean}} Definition
 */

/**
 * @typedef {object} Report
 * @property {Decision} decision
 * @property {number} latency_ms
 * @property {string} json
 * @property {string} released
 * @property {boolean} changed
 * @property {Step[]} steps
 * @property {Passage[]} passages
 * @property {number} unmarked
 */

/**
 * @typedef {object} Decision
 * @property {"allow" | "block" | "escalate" | "reask"} decision
 * @property {string} agent_id
 * @property {string} position
 * @property {string | null} message
 * @property {{guardrail_id?: string, message: string}[]} warnings
 * @property {Coverage["unchecked"]} unchecked
 * @property {Coverage["changes"]} changes
 * @property {{id: string, target: string}} [escalation]
 */

/** @typedef {{unchecked: {path: string, guardrail_id?: string, reason: string}[], changes: Record<string, number>}} Coverage */
/** @typedef {Coverage & {agent_id: string, whole: boolean, faults: Fault[], lines: Line[], warnings: Decision["warnings"]}} Replay */
/** @typedef {{message: number, kind: "halted" | "lost" | "altered", rules: string[], recorded?: string, got?: string}} Fault */
/** @typedef {{author: string, tool: string, outside: string, inside: string}} Line */

/**
 * @typedef {object} Step
 * @property {string} id
 * @property {string} result_type
 * @property {string} explanation
 * @property {boolean} remote
 * @property {boolean} monitor
 * @property {string} action Empty if the step did not run.
 * @property {number} attempts
 * @property {number} latency_ms
 * @property {number} findings
 * @property {boolean} skipped
 * @property {Gauge | null} gauge
 * @property {Record<string, number> | null} categories
 * @property {Record<string, unknown> | null} annotations
 * @property {Record<string, string> | null} enrichment
 * @property {{from: string, reason: string} | null} fallback
 * @property {string} fallback_cause
 * @property {{kind: string, message: string} | null} failure
 */

/** @typedef {{score: number, threshold: number, scale: number}} Gauge */
/** @typedef {{path: string, after: string, pieces: Piece[]}} Passage */
/** @typedef {{text: string, marks?: {type: string, by: string, score: number}[]}} Piece */

/** @typedef {{name: string, severity_actions?: Record<string, unknown>, [key: string]: unknown}} Rule */
/** @typedef {{file: string, revision: string, text: string, line: number, rules: Rule[] | null, findings: Finding[]}} Draft */
/**
 * @typedef {object} Finding
 * @property {string} file
 * @property {number} line
 * @property {number} column Counts code points, from 1.
 * @property {"error" | "warning"} level
 * @property {string} message
 * @property {boolean} in_block
 * @property {number} rule
 * @property {string} key
 */

/**
 * @typedef {Record<"review_id" | "status" | "agent_id" | "run_id" | "position" | "guardrail_id" | "target" | "created_at" | "expires_at", string>
 *   & Partial<Record<"tool" | "feature" | "decided_at" | "reviewer" | "note", string>> & {severity: number, content?: unknown}} Review
 */

export {};
