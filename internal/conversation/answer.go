package conversation

import (
	"context"
	"slices"
	"strings"

	"handrail/internal/conversation/flow"
	"handrail/internal/conversation/mask"
	"handrail/internal/jsontree"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// checkAnswer restores each part and then checks it, so that the rules see what the application will.
func (x *Exchange) checkAnswer(ctx context.Context, answer *Conversation) (*engine.Decision, error) {
	if x.state == nil {
		x.state = &state{vault: mask.NewVault()} // a gateway's hook is not given the history
	}
	parts := answer.Parts()
	var lastText *Part
	for _, part := range parts {
		if part.Kind == Text {
			lastText = part
		}
	}
	var held *engine.Decision
	for _, part := range parts {
		j, value, err := x.answerJob(part)
		if err != nil {
			return nil, err
		}
		decision, err := x.run(ctx, j)
		if x.answered.add(&decision, part); err != nil {
			return nil, err
		}
		if x.dry {
			continue
		}
		if decision.Verdict == engine.Escalate {
			held = firstHeld(held, &decision, &x.answered.Report)
			continue
		}
		if decision.Verdict != engine.Allow {
			return &decision, nil
		}
		values, err := valuesIn(decision.Content, value)
		if err != nil {
			return nil, err
		}
		if part.set(values[0]); x.Enrich && part == lastText {
			part.set(enriched(part.Value, decision.Enrichment))
		}
	}
	return held, nil
}

// firstHeld returns the escalation that the caller is told of. The checks go on after one, since a later part may be
// forbidden or need a review of its own, which a warning then names.
func firstHeld(first, next *engine.Decision, report *engine.Report) *engine.Decision {
	if first == nil {
		return next
	}
	warning := engine.Warning{Message: "another part is held in the review " + next.Escalation.ID}
	report.Add(engine.Report{Warnings: []engine.Warning{warning}})
	return first
}

// answerJob returns the run for one part of an answer, and the part's restored value.
func (x *Exchange) answerJob(part *Part) (j job, value *jsontree.Node, err error) {
	j.req, j.parts, value = x.Request, []*Part{part}, part.Value
	j.req.Position, j.req.Tool = placeOf(part, false).position, part.Tool
	r := restorer{x: x, inCall: part.Tool != ""}
	if value != nil && !x.dry {
		var s schema
		if r.inCall || part.Kind == Text {
			s = newSchema(x.sent.Schemas[part.Tool])
		}
		restored, err := r.value(value, s)
		if err != nil {
			return j, nil, err
		}
		value = jsontree.Trusted(restored)
	}
	if j.req.Content, err = contentOf(value); err != nil {
		return j, nil, err
	}

	var call []flow.Argument
	if r.inCall {
		call = argumentsIn(j.req.Content)
	}
	j.steps = append(x.firedRules(part, &r, call, j.req), x.answerSteps(j.req, part.Kind == Call)...)
	if part.Kind == Call && len(x.state.cuts) > 0 {
		j.req.Content, err = x.withPassagesBack(j.req.Content, call)
	}
	return j, value, err
}

func argumentsIn(content guardrail.Content) (call []flow.Argument) {
	for _, field := range content.Fields(guardrail.Text) {
		path := strings.Split(strings.TrimPrefix(field.Path(), "/text/"), "/")
		call = append(call, flow.Argument{Name: field.Name, Text: field.Text, Path: path})
	}
	return call
}

// withPassagesBack keeps a file from losing a passage just because the model was not shown it.
func (x *Exchange) withPassagesBack(content guardrail.Content, call []flow.Argument) (guardrail.Content, error) {
	writesFile := flow.WritesFile(call)
	return rewriteTexts(content, func(field guardrail.Field) string {
		if text := x.state.uncut(field.Text); writesFile || flow.OnlyFileChanges(call, field.Text, text) {
			return text
		}
		return field.Text
	})
}

// answerSteps returns the agent's own steps for a part of an answer. What the model wrote by itself is not masked.
func (x *Exchange) answerSteps(req guardrail.Request, isCall bool) []plan.Step {
	steps := slices.DeleteFunc(stepsAt(x.plan, req, false), func(s plan.Step) bool {
		return s.Masking != plan.NotMasking || s.CallsOnly && !isCall
	})
	for i := range steps {
		if step := &steps[i]; step.Remote && step.ResultType == guardrail.Score && !step.Rewrites() {
			step.Guardrail = x.hiding(x.remembering(step))
		}
	}
	return steps
}

// hiding keeps the restored values from a provider, which is then sent what the model wrote.
func (x *Exchange) hiding(g remembering) guardrail.Guardrail {
	return guardrail.Func(func(ctx context.Context, req guardrail.Request) (_ guardrail.Result, err error) {
		req.Content, err = rewriteTexts(req.Content, func(field guardrail.Field) string {
			return x.state.vault.Hide(field.Text)
		})
		if err != nil {
			return guardrail.Result{}, err
		}
		result, err := g.check(ctx, req, false)
		result.Findings = nil // they point into the hidden text
		return result, err
	})
}
