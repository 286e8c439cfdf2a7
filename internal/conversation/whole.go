package conversation

import (
	"context"
	"slices"
	"strings"
	"unicode"

	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// This file is the way of an agent that is not set up for conversations: all the parts at one position are one
// content, and a halt anywhere in the history halts the request.

// maxPlaces bounds the runs of a plan for one request: there are two for each tool.
const maxPlaces = 256

// place is where some parts are checked together.
type place struct {
	position guardrail.Position
	tool     string
	// own marks input that the application wrote: its prompts and the model's earlier answers.
	own bool
	// call is set for a new call, whose arguments a rule must read apart from any other's.
	call *Part
}

func placeOf(part *Part, toModel bool) place {
	switch {
	case part.author == Tool:
		return place{position: guardrail.ToolOutput, tool: part.Tool}
	case part.Kind == Call && !toModel:
		return place{position: guardrail.ToolInput, tool: part.Tool, call: part}
	case part.Tool != "":
		return place{position: guardrail.ToolInput, tool: part.Tool}
	case toModel:
		return place{position: guardrail.Input, own: part.author != User}
	default:
		return place{position: guardrail.Output}
	}
}

// batch is the parts at one place.
type batch struct {
	place
	parts []*Part
	// turns counts the parts of each turn, and earlier the turns that are not the newest.
	turns   []int
	earlier int
}

func (x *Exchange) batches(c *Conversation, toModel bool) (batches []*batch) {
	byPlace, lastTurn := map[place]*batch{}, map[*batch]int{}
	newest := c.newest()
	for i, turn := range append(slices.Clip(c.Turns), Turn{Parts: c.Extras}) {
		for _, part := range turn.Parts {
			trusted := x.TrustPrompts && turn.Author == Application
			unread := part.Kind == Definition || part.Kind == UserID || part.extra && isParameter(part)
			if trusted || unread || part.Kind == Name && isHandle(part.Value.Text()) {
				continue
			}
			at := placeOf(part, toModel)
			b := byPlace[at]
			if b == nil {
				b = &batch{place: at}
				byPlace[at], lastTurn[b], batches = b, -1, append(batches, b)
			}
			if lastTurn[b] != i {
				if lastTurn[b], b.turns = i, append(b.turns, 0); i < newest {
					b.earlier++
				}
			}
			b.parts = append(b.parts, part)
			b.turns[len(b.turns)-1]++
		}
	}
	return batches
}

// isHandle reports whether a participant's name is one word, as an agent's or a tool's is.
func isHandle(name string) bool {
	return !strings.ContainsAny(name, " @") && strings.ContainsFunc(name, unicode.IsLetter)
}

func (x *Exchange) checkWhole(ctx context.Context, c *Conversation, toModel bool, later *[]job) (*engine.Decision, error) {
	batches, t := x.batches(c, toModel), &x.answered
	if toModel {
		t = &x.asked
	}
	if toModel && len(batches) > maxPlaces {
		return nil, guardrail.Errorf(guardrail.InvalidRequest, "the conversation uses more than the limit of 127 tools")
	}
	for _, b := range batches {
		j, err := x.jobFor(b, toModel)
		if err != nil {
			return nil, err
		}
		var slow []plan.Step
		if later != nil {
			j.steps, slow = splitSlow(j.steps, j.req.Content)
		}
		decision, err := x.run(ctx, j)
		if t.add(&decision, b.parts...); err != nil || decision.Verdict != engine.Allow {
			return &decision, err
		}
		x.Request.MaskMap = decision.MaskMap
		if err := x.writeBack(j, &decision); err != nil {
			return nil, err
		}
		if j.steps, j.req.Content = slow, decision.Content; len(slow) > 0 {
			*later = append(*later, j)
		}
	}
	return nil, nil
}

func (x *Exchange) jobFor(b *batch, toModel bool) (j job, err error) {
	j.req, j.parts = x.Request, b.parts
	j.req.Position, j.req.Tool = b.position, b.tool
	if j.steps = stepsAt(x.plan, j.req, toModel); b.call == nil {
		j.steps = slices.DeleteFunc(j.steps, func(s plan.Step) bool { return s.CallsOnly })
	}
	for i := range j.steps {
		if step := &j.steps[i]; toModel && step.Remote && judges(step) {
			step.Guardrail = byTurn{x.remembering(step), *step, b.turns, b.earlier}
		}
	}
	if b.own {
		j.steps = forOwnInput(j.steps)
	}
	j.req.Content, err = contentOf(valuesOf(b.parts)...)
	return j, err
}

func (x *Exchange) writeBack(j job, decision *engine.Decision) error {
	if decision.Content.JSON() != j.req.Content.JSON() {
		values, err := valuesIn(decision.Content, valuesOf(j.parts)...)
		if err != nil {
			return err
		}
		for i, part := range j.parts {
			part.set(values[i])
		}
	}
	for _, part := range slices.Backward(j.parts) {
		if x.Enrich && part.Kind == Text && part.Value.Kind() == '"' {
			part.set(enriched(part.Value, decision.Enrichment))
			break
		}
	}
	return nil
}
