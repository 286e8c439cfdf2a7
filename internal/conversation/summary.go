package conversation

import (
	"maps"

	"handrail/shared/engine"
	"handrail/shared/guardrail"
)

// Summary is what another system's client is told of an exchange. It holds no checked text.
type Summary struct {
	Verdict  engine.Verdict     `json:"decision"`
	Position guardrail.Position `json:"position,omitempty"`
	Message  *string            `json:"message,omitempty"`
	engine.Report
	Escalation *engine.Escalation `json:"escalation,omitempty"`
	Violation  *engine.Violation  `json:"violation,omitempty"`
}

// Summarize describes the checks so far. halt is nil if they allowed.
func (x *Exchange) Summarize(halt *engine.Decision) Summary {
	s := Summary{Verdict: engine.Allow, Report: engine.NewReport()}
	for _, each := range []*Exchange{x.shadow, x} {
		if each == nil {
			continue
		}
		for _, report := range []engine.Report{each.asked.Report, each.answered.Report} {
			if each.dry {
				report.Changes = nil
			}
			s.Add(report)
		}
	}
	if halt != nil {
		s.Add(engine.Report{Breached: halt.Breached})
		s.Verdict, s.Position, s.Message = halt.Verdict, halt.Position, halt.Message
		s.Escalation, s.Violation = halt.Escalation, halt.Violation
	}
	if s.Verdict == engine.Block || s.Verdict == engine.Reask {
		clear(s.Changes) // as in a decision: nothing goes on
	}
	return s
}

// Decide is Summarize as a whole decision, without content.
func (x *Exchange) Decide(halt *engine.Decision, position guardrail.Position) engine.Decision {
	s, req := x.Summarize(halt), x.Request
	d := engine.Decision{
		Verdict: s.Verdict, Position: position, AgentID: req.AgentID, RunID: req.RunID, Message: s.Message,
		Annotations: map[string]any{}, Enrichment: map[string]string{}, Results: []engine.Outcome{},
		Feature: req.Feature, ReaskCount: req.ReaskCount, MaskMap: req.MaskMap, Compact: req.Compact,
		Escalation: s.Escalation, Violation: s.Violation,
	}
	d.SetReport(s.Report)
	if d.Verdict == engine.Reask {
		d.ReaskCount++
	}
	for _, t := range []tally{x.asked, x.answered} {
		d.Results = append(d.Results, t.results...)
		maps.Copy(d.Annotations, t.annotations)
		maps.Copy(d.Enrichment, t.enrichment)
	}
	return d
}
