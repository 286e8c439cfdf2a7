package engine

import (
	"encoding/json"
	"slices"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// Verdict is what becomes of the content.
type Verdict string

// The four verdicts. Only Allow releases content.
const (
	Allow    Verdict = "allow"
	Block    Verdict = "block"
	Escalate Verdict = "escalate"
	Reask    Verdict = "reask"
)

// Decision is a plan's answer. An allowed one is itself a valid request.
type Decision struct {
	Verdict  Verdict            `json:"decision"`
	Content  guardrail.Content  `json:"content"`
	Position guardrail.Position `json:"position"`
	AgentID  string             `json:"agent_id"`
	RunID    string             `json:"run_id"`
	// Message is for the end user, or guidance for a reask. It is nil on Allow.
	Message *string `json:"message"`
	// Breached lists the steps that halted or warned, in order.
	Breached []string  `json:"breached"`
	Warnings []Warning `json:"warnings"`
	// Unchecked is empty only if every field was read by every rule that applied to it.
	Unchecked []Unchecked `json:"unchecked"`
	// Changes counts what was rewritten in Content, by type.
	Changes     map[string]int    `json:"changes"`
	Annotations map[string]any    `json:"annotations"`
	Enrichment  map[string]string `json:"enrichment"`
	Results     []Outcome         `json:"results"`

	// Messages and Tools stand in for Content when the request was a conversation.
	Messages json.RawMessage `json:"messages,omitempty"`
	Tools    json.RawMessage `json:"tools,omitempty"`

	// These carry over from the request, so that checks chain.
	Tool       string `json:"tool,omitempty"`
	Feature    string `json:"feature,omitempty"`
	ReaskCount int    `json:"reask_count,omitempty"`
	MaskMap    string `json:"mask_map,omitempty"`
	Compact    bool   `json:"compact,omitempty"`

	Escalation *Escalation `json:"escalation,omitempty"`
	// Violation is set when an agent under a policy, or with a classifier, halts.
	Violation *Violation `json:"violation,omitempty"`
}

// Outcome is what one step did.
type Outcome struct {
	GuardrailID string      `json:"guardrail_id"`
	Action      plan.Action `json:"action"`
	Attempts    int         `json:"attempts"`
	LatencyMS   float64     `json:"latency_ms"`
	// Result holds no checked text.
	Result guardrail.Result `json:"result"`
	// Monitor is true if Action was recorded and not applied.
	Monitor bool `json:"monitor,omitempty"`

	// Step and Checked, the content that the findings point into, are for
	// doors that show a person what fired and where.
	Step    *plan.Step        `json:"-"`
	Checked guardrail.Content `json:"-"`
}

// Warning is for the operator, not for the end user.
type Warning struct {
	GuardrailID string `json:"guardrail_id,omitempty"`
	Message     string `json:"message"`
}

// Escalation says where held content went.
type Escalation struct {
	ID     string `json:"id"`
	Target string `json:"target"`
}

// Encode returns d's JSON, with each raw trimmed if that is what makes it fit a Lambda's answer.
func (d Decision) Encode() ([]byte, error) {
	return guardrail.Fit(d.marshal, func() ([]byte, error) {
		d.Results = slices.Clone(d.Results)
		for i := range d.Results {
			d.Results[i].Result = d.Results[i].Result.Trimmed()
		}
		return d.marshal()
	})
}

// marshal writes the content and the outcomes, which are most of a decision, without reflection.
func (d Decision) marshal() ([]byte, error) {
	const bytesPerOutcome = 384
	rest, err := guardrail.Marshal(&struct {
		*Decision
		Verdict any `json:"decision,omitempty"`
		Content any `json:"content,omitempty"`
		Results any `json:"results,omitempty"`
	}{Decision: &d})
	if err != nil {
		return nil, err
	}
	w := guardrail.JSONWriter{Out: make([]byte, 0, len(rest)+len(d.Content.JSON())+bytesPerOutcome*len(d.Results))}
	w.Put(`{"decision":`, string(d.Verdict))
	w.Put(`,"content":`, d.Content)
	w.Out = append(append(append(w.Out, ','), rest[1:len(rest)-1]...), `,"results":[`...)
	for i := range d.Results {
		o := &d.Results[i]
		if i > 0 {
			w.Out = append(w.Out, ',')
		}
		w.Put(`{"guardrail_id":`, o.GuardrailID)
		w.Put(`,"action":`, string(o.Action))
		w.Put(`,"attempts":`, o.Attempts)
		w.Put(`,"latency_ms":`, o.LatencyMS)
		if o.Monitor {
			w.Put(`,"monitor":`, true)
		}
		if w.Out, err = o.Result.AppendJSON(append(w.Out, `,"result":`...)); err != nil {
			return nil, err
		}
		w.Out = append(w.Out, '}')
	}
	return append(w.Out, "]}"...), w.Err
}
