// Package replay shows what an agent's rules would have done to a recorded conversation. It calls no model:
// each recorded answer is written again from only what the model would have been shown.
package replay

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"handrail/internal/conversation"
	"handrail/internal/dialect"
	"handrail/internal/dialect/openai"
	"handrail/internal/jsontree"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// Report is what would have become of one conversation.
type Report struct {
	ID      string `json:"id,omitempty"`
	AgentID string `json:"agent_id"`
	// Whole is true if nothing was halted, and every call and answer arrived as recorded.
	Whole  bool    `json:"whole"`
	Faults []Fault `json:"faults"`
	// ModelSaw is the messages of the last request that went to the model.
	ModelSaw json.RawMessage `json:"model_saw"`
	engine.Report
	// Lines are the transcript, for people.
	Lines []Line `json:"-"`
}

// The kinds of fault.
const (
	// Halted is a turn that a rule stopped.
	Halted = "halted"
	// Lost is an answer that needs a value which the model was not shown.
	Lost = "lost"
	// Altered is an answer that arrives otherwise than it was recorded.
	Altered = "altered"
)

// Fault is one way in which the application would have noticed the rules.
type Fault struct {
	// Message is an index into the recorded messages.
	Message int    `json:"message"`
	Kind    string `json:"kind"`
	Tool    string `json:"tool,omitempty"`
	// Rules are those at fault.
	Rules []string `json:"rules"`
	// Recorded is what was needed or recorded, and Got is what arrives in its place, or the halt's message.
	Recorded string `json:"recorded,omitempty"`
	Got      string `json:"got,omitempty"`
}

// Line is one part of a message, on each side of the rules.
type Line struct {
	Message int `json:"message"`
	// Author is application, user, tool or model.
	Author string `json:"author"`
	// Tool is set for a call and for a result.
	Tool string `json:"tool"`
	// Outside is the text as the application has it, and Inside as the model does. A halted one lacks a side.
	Outside string `json:"outside"`
	Inside  string `json:"inside"`
}

// Session is a recorded conversation under one agent.
type Session struct {
	engine   engine.Engine
	request  guardrail.Request
	messages []*jsontree.Node
	tools    *jsontree.Node
	id       string
}

// unheld stands in for the review queue, which a replay must not fill.
type unheld struct{}

func (unheld) Hold(context.Context, engine.Hold) (string, error) { return "not-held", nil }

// Open reads {"messages": […], "tools": […]}. If agentID is empty, the record's agent_id is used.
func Open(e *engine.Engine, agentID string, record []byte) (*Session, error) {
	body, err := dialect.Parse(record)
	if err != nil {
		return nil, err
	}
	s := &Session{engine: *e, messages: body.Get("messages").Items(), tools: body.Get("tools"), id: body.Get("id").Text()}
	s.engine.Holder = unheld{}
	s.request.AgentID = cmp.Or(agentID, body.Get("agent_id").Text(), engine.DefaultAgent)
	if len(s.messages) == 0 {
		return nil, dialect.Invalid(`a conversation is {"messages": […], "tools": […]}, with at least one message`)
	}
	// Read once whole, so that an error names the message by its place in the record.
	whole, err := openai.ReadRequest(body)
	if err != nil {
		return nil, err
	}
	return s, whole.Refusal()
}

// Run replays every turn. A halt does not end it, since the record goes on.
func (s *Session) Run(ctx context.Context) (Report, error) {
	r := Report{ID: s.id, AgentID: s.request.AgentID, Faults: []Fault{}, Report: engine.NewReport()}
	var rewriters []string
	from := 0
	for next := 0; next <= len(s.messages); next++ {
		answers := next < len(s.messages) && s.messages[next].Get("role").Text() == "assistant"
		if !answers && (next < len(s.messages) || from == next) {
			continue
		}
		turn, err := s.Turn(ctx, next)
		if err != nil {
			return r, err
		}
		rewriters = append(rewriters, oneWay(turn.exchange.Decide(turn.Halt, guardrail.Input))...)
		r.Lines = append(r.Lines, turn.lines(from)...)
		switch from = next + 1; {
		case turn.Halt != nil:
			r.Faults = append(r.Faults, halted(next-1, turn.Halt))
		case answers:
			if err := r.answer(ctx, turn, next, s.messages[next], rewriters); err != nil {
				return r, err
			}
		}
		if turn.Halt == nil {
			r.ModelSaw = turn.Shown.Get("messages").JSON()
		}
		// Each turn reports on its whole history, so the last one's changes stand for them all.
		report := turn.exchange.Summarize(turn.Halt).Report
		if turn.Halt == nil {
			clear(r.Changes)
		}
		r.Add(report)
	}
	r.Whole = len(r.Faults) == 0
	return r, nil
}

func halted(message int, halt *engine.Decision) Fault {
	rule := halt.Breached
	if halt.Violation != nil {
		rule = []string{halt.Violation.GuardrailID}
	}
	return Fault{Message: message, Kind: Halted, Tool: halt.Tool, Rules: rule, Got: *halt.Message}
}

// oneWay returns the steps that took something out for good.
func oneWay(d engine.Decision) (ids []string) {
	for _, o := range d.Results {
		reversible := o.GuardrailID == conversation.MaskRule || o.Step.Masking != plan.NotMasking
		found := len(o.Result.Locations) > 0 || o.Step.Remote || o.Action != plan.Apply
		if !reversible && !o.Monitor && o.Step.Rewrites() && (o.Action.Halts() || o.Action.Rewrites() && found) {
			ids = append(ids, o.GuardrailID)
		}
	}
	return ids
}

// answer has the model write a recorded answer, and compares what arrives with the record.
func (r *Report) answer(ctx context.Context, turn *Turn, index int, recorded *jsontree.Node, rewriters []string) error {
	a, err := turn.Answer(ctx, recorded)
	if err != nil {
		return err
	}
	blame := func(ids []string) []string {
		if ids = slices.Compact(slices.Sorted(slices.Values(ids))); len(ids) == 0 {
			return []string{conversation.MaskRule}
		}
		return ids
	}
	if a.Halt != nil {
		r.Faults = append(r.Faults, halted(index, a.Halt))
	}
	d := turn.exchange.Decide(nil, guardrail.Output)
	for _, part := range a.Parts {
		line := Line{Message: index, Author: "model", Tool: part.Tool, Inside: part.Written}
		switch {
		case a.Halt != nil:
		case part.Missing != "":
			lost := Fault{Message: index, Kind: Lost, Tool: part.Tool, Rules: blame(rewriters), Recorded: part.Missing}
			r.Faults = append(r.Faults, lost)
			line.Outside = part.Arrived
		case !part.Same:
			r.Faults = append(r.Faults, Fault{
				Message: index, Kind: Altered, Tool: part.Tool, Rules: blame(append(oneWay(d), d.Breached...)),
				Recorded: part.Recorded, Got: part.Arrived,
			})
			fallthrough
		default:
			line.Outside = part.Arrived
		}
		r.Lines = append(r.Lines, line)
	}
	return nil
}
