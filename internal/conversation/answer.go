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

// The rules that every conversation has, as decisions name them.
const (
	unknownMarkerRule = "unknown-marker"
	secretFlowRule    = "secret-flow"
	plantedFlowRule   = "planted-flow"
	originRule        = "value-origin"
	promptLeakRule    = "prompt-leak"
)

const reaskMarker = "Your tool call used a marker that stands for no value. " +
	"Use only the markers that appear in this conversation, or ask the user for the value."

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
	report.Add(engine.Report{Warnings: []engine.Warning{{Message: "another part is held in the review " + next.Escalation.ID}}})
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
	for _, field := range j.req.Content.Fields(guardrail.Text) {
		a := flow.Argument{Name: field.Name, Text: field.Text}
		if r.inCall {
			a.Path = strings.Split(strings.TrimPrefix(field.Path(), "/text/"), "/")
		}
		call = append(call, a)
	}
	j.steps = append(x.firedRules(part, &r, call, j.req), x.answerSteps(j.req, part.Kind == Call)...)
	if part.Kind == Call && len(x.state.cuts) > 0 && flow.WritesFile(call) {
		// The file must not lose a passage just because the model was not shown it.
		j.req.Content, err = rewriteTexts(j.req.Content, func(field guardrail.Field) string { return x.state.uncut(field.Text) })
	}
	return j, value, err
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
		req.Content, err = rewriteTexts(req.Content, func(field guardrail.Field) string { return x.state.vault.Hide(field.Text) })
		if err != nil {
			return guardrail.Result{}, err
		}
		result, err := g.check(ctx, req, false)
		result.Findings = nil // they point into the hidden text
		return result, err
	})
}

// firedRules returns a step for each of the conversation's own rules that the part breaks.
func (x *Exchange) firedRules(part *Part, r *restorer, call []flow.Argument, req guardrail.Request) (steps []plan.Step) {
	fire := func(id string, action plan.Action, message string) {
		steps = append(steps, firedRule(id, action, message, req.Position))
	}
	options := x.plan.Conversation
	switch {
	case r.invented && r.inCall:
		fire(unknownMarkerRule, plan.Reask, reaskMarker)
	case r.invented:
		fire(unknownMarkerRule, plan.Warn, "the answer has a marker that was never issued, so it stays as it is")
	}
	switch {
	case r.inCall && (r.unsafe || len(r.secrets) > 0 && !x.history().MaySendAll(r.secrets, call)):
		fire(secretFlowRule, plan.Block, "This action was stopped, because it would send private data to a place that you did not name.")
	case r.unsafe:
		fire(secretFlowRule, plan.Warn, "a value was left as its marker, in a link to a host that the user did not name")
	case r.hidden:
		fire(secretFlowRule, plan.Warn, "a secret was left as its marker, because secrets go back only to tool calls")
	}
	if part.Kind == Call && options.Flow != plan.Pass && x.hasSuspects() && x.history().Planted(call) {
		fire(plantedFlowRule, options.Flow, "This action was stopped, because its target came from a suspicious passage and not from you.")
	}
	if part.Kind == Call && !x.hasOrigins(part.Tool, call) {
		fire(originRule, plan.Block, "This action was stopped, because one of its values did not come from you or from a trusted tool.")
	}
	if options.PromptLeak != plan.Pass && x.leaks(part, req.Content) {
		fire(promptLeakRule, options.PromptLeak, "This answer was stopped, because it repeats the application's instructions.")
	}
	return steps
}

func firedRule(id string, action plan.Action, message string, position guardrail.Position) plan.Step {
	fires := guardrail.Func(func(context.Context, guardrail.Request) (guardrail.Result, error) {
		return guardrail.Scored(map[string]float64{id: 1}), nil
	})
	return plan.Step{
		Check:     plan.Check{ID: id, Guardrail: fires, ResultType: guardrail.Score, ContentTypes: []guardrail.ContentType{guardrail.Text}},
		Positions: []guardrail.Position{position}, Trigger: plan.AtSeverity(guardrail.MaxSeverity),
		Action: action, Message: message, MaxReasks: 1, Target: plan.DefaultTarget,
	}
}

func (x *Exchange) hasSuspects() bool {
	return slices.ContainsFunc(x.state.parts, func(s shown) bool { return len(s.suspect) > 0 })
}

// hasOrigins reports whether each argument that the agent restricts came from where it must.
func (x *Exchange) hasOrigins(tool string, call []flow.Argument) bool {
	for _, origin := range x.plan.Conversation.Origins {
		for _, a := range call {
			// Arguments that are not JSON have no names, and a lenient tool may read them all the same.
			restricted := slices.Contains(a.Path, origin.Argument) || a.Path[0] == "" && strings.Contains(a.Text, origin.Argument)
			if origin.Tool == tool && restricted && !x.history().From(a.Text, origin.From) {
				return false
			}
		}
	}
	return true
}

// leaks passes over reasoning, in which models go through their instructions as a matter of course.
func (x *Exchange) leaks(part *Part, content guardrail.Content) bool {
	return part.Kind != Reasoning && x.prompt().LeakedBy(strings.Join(textsOf(content), "\n"))
}
