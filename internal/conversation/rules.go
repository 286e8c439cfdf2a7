package conversation

import (
	"context"
	"slices"
	"strings"

	"handrail/internal/conversation/flow"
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

const (
	stopped     = "This action was stopped, because "
	leakMessage = "This answer was stopped, because it repeats the application's instructions."
	reaskMarker = "Your tool call used a marker that stands for no value. " +
		"Use only the markers that appear in this conversation, or ask the user for the value."
)

// firedRules returns a step for each of the conversation's own rules that the part breaks.
func (x *Exchange) firedRules(part *Part, r *restorer, call []flow.Argument, req guardrail.Request) (steps []plan.Step) {
	fire := func(id string, action plan.Action, message string) {
		steps = append(steps, firedRule(id, action, message, req.Position))
	}
	options := x.plan.Conversation
	secrets := slices.Compact(slices.Sorted(slices.Values(r.secrets)))
	switch {
	case r.invented && r.inCall:
		fire(unknownMarkerRule, plan.Reask, reaskMarker)
	case r.invented:
		fire(unknownMarkerRule, plan.Warn, "the answer has a marker that was never issued, so it stays as it is")
	}
	switch {
	case r.inCall && (r.unsafe || len(secrets) > 0 && !x.history().MaySend(secrets, call)):
		fire(secretFlowRule, plan.Block, stopped+"it would send private data to a place that you did not name.")
	case r.unsafe:
		fire(secretFlowRule, plan.Warn, "a value was left as its marker, in a link to a host that the user did not name")
	case r.hidden:
		fire(secretFlowRule, plan.Warn, "a secret was left as its marker, because secrets go back only to tool calls")
	}
	if part.Kind == Call && options.Flow != plan.Pass && x.hasSuspects() && x.history().Planted(call) {
		fire(plantedFlowRule, options.Flow, stopped+"its target came from a suspicious passage and not from you.")
	}
	if part.Kind == Call && !x.hasOrigins(part.Tool, call) {
		fire(originRule, plan.Block, stopped+"one of its values did not come from you or from a trusted tool.")
	}
	if options.PromptLeak != plan.Pass && x.leaks(part, req.Content) {
		fire(promptLeakRule, options.PromptLeak, leakMessage)
	}
	return steps
}

func firedRule(id string, action plan.Action, message string, position guardrail.Position) plan.Step {
	step := fixedStep(id, position, action, guardrail.Scored(map[string]float64{id: 1}))
	step.Message, step.MaxReasks, step.Target = message, 1, plan.DefaultTarget
	return step
}

// fixedStep hands the engine a result that is already known, so that it is acted on and logged like any other.
func fixedStep(id string, position guardrail.Position, action plan.Action, result guardrail.Result) plan.Step {
	known := guardrail.Func(func(context.Context, guardrail.Request) (guardrail.Result, error) { return result, nil })
	return plan.Step{
		Check: plan.Check{
			ID: id, Guardrail: known, ResultType: guardrail.Score,
			ContentTypes: []guardrail.ContentType{guardrail.Text},
		},
		Positions: []guardrail.Position{position}, Trigger: plan.AtSeverity(guardrail.MaxSeverity), Action: action,
	}
}

func (x *Exchange) hasSuspects() bool {
	return slices.ContainsFunc(x.state.parts, func(s shown) bool { return len(s.suspect) > 0 })
}

// hasOrigins reports whether each argument that the agent restricts came from where it must.
func (x *Exchange) hasOrigins(tool string, call []flow.Argument) bool {
	for _, origin := range x.plan.Conversation.Origins {
		if origin.Tool != tool {
			continue
		}
		for _, a := range call {
			// Arguments that are not JSON have no names, and a lenient tool may read them all the same.
			nameless := a.Path[0] == "" && strings.Contains(a.Text, origin.Argument)
			restricted := nameless || slices.Contains(a.Path, origin.Argument)
			if restricted && !x.history().From(a.Text, origin.From) {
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
