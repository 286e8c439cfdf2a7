package conversation

import (
	"context"
	"slices"

	"handrail/normalize"
	"handrail/shared/detect/redact"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// stepsAt returns the steps of p for req's position and tool.
//
// A mask that tools could bypass would be no mask. So all that goes to the
// model gets the input's redactions, and nothing there is restored; and the
// tool calls that come back are restored if the output is.
func stepsAt(p *plan.Plan, req guardrail.Request, toModel bool) []plan.Step {
	var steps []plan.Step
	for i := range p.Steps {
		step := &p.Steps[i]
		// A result that cannot be traced to its tool could be any tool's.
		forTool := step.Tool == "" || step.Tool == req.Tool || req.Tool == ""
		// With no feature, the step goes on to the engine, which reports that it did not run.
		forFeature := len(step.Features) == 0 || req.Feature == "" || slices.Contains(step.Features, req.Feature)
		if forTool && forFeature && slices.Contains(step.Positions, req.Position) && (!toModel || !restores(step)) {
			steps = append(steps, *step)
			steps[len(steps)-1].Tool = ""
		}
	}
	home := guardrail.Output
	if toModel {
		home = guardrail.Input
	}
	if req.Position == home {
		return steps
	}
	for i := range p.Steps {
		step := &p.Steps[i]
		borrowed := toModel && redacts(step) || !toModel && restores(step)
		if !borrowed || !appliesAt(step, home, req.Feature) {
			continue
		}
		if !slices.ContainsFunc(steps, func(s plan.Step) bool { return s.ID == step.ID && s.Rewrites() && !s.Monitor }) {
			steps = append(steps, *step)
			steps[len(steps)-1].Positions = []guardrail.Position{req.Position}
		}
	}
	return steps
}

// historyJob returns the run for one part of a history, and whether it masks.
func (r *reading) historyJob(part *Part, m *masker) (j job, masks bool, err error) {
	j.req, j.parts = r.Request, []*Part{part}
	j.req.Position, j.req.Tool, j.req.MaskMap = guardrail.Input, part.Tool, r.maskMap
	isMask := func(s *plan.Step) bool { return s.Masking != plan.NotMasking && !s.Monitor }
	keep := func(*plan.Step) bool { return true }
	switch {
	case part.Kind == Definition:
		j.req.Position = guardrail.ToolOutput
		keep = func(s *plan.Step) bool { return s.Action == plan.Cut || part.extra && isMask(s) }
	case part.Kind == Name, part.Kind == UserID, part.Kind == Setting, part.author == Application && part.Kind == Other:
		keep = isMask
	case part.author == Application:
		keep = func(s *plan.Step) bool { return r.plan.Conversation.MaskPrompts && !r.TrustPrompts && redacts(s) }
	case part.author == Tool:
		j.req.Position = guardrail.ToolOutput
	case part.author == Model:
		// It passed the rules for answers when it was new. They run again in case the client made it up.
		j.req.Position = placeOf(part, false).position
		keep = func(s *plan.Step) bool { return redacts(s) || blocks(s) && !s.CallsOnly }
	}

	var finders []plan.Step
	var types []guardrail.ContentType
	first := -1
	for _, step := range stepsAt(r.plan, j.req, true) {
		switch {
		case !keep(&step):
		case isMask(&step):
			if types = append(types, step.ContentTypes...); first < 0 {
				first = len(j.steps)
			}
			// What a model signed held only known values, and a new marker in it would break the signature.
			if !part.Signed {
				finders = append(finders, m.finder(step, r.remembering(&step)))
			}
		case judges(&step):
			step.Guardrail = r.remembering(&step)
			fallthrough
		default:
			j.steps = append(j.steps, step)
		}
	}
	if masks = first >= 0; masks && part.author == Model {
		first = 0 // so that a provider is never sent the values that were restored
	}
	if masks {
		j.steps = slices.Insert(j.steps, first, append(finders, m.step(j.req.Position, types))...)
	}
	if len(j.steps) == 0 {
		return j, false, nil
	}
	j.req.Content, err = contentOf(part.Original())
	if err == nil && part.author == Model && len(r.cuts) > 0 {
		j.req.Content, err = rewriteTexts(j.req.Content, func(field guardrail.Field) string { return r.recut(field.Text) })
	}
	return j, masks, err
}

// forOwnInput adapts the input's steps to what the application itself wrote.
// Its prompts are instructions by design, so they are no injection; and
// enrichment is for the user's message alone.
func forOwnInput(steps []plan.Step) []plan.Step {
	steps = slices.DeleteFunc(steps, func(s plan.Step) bool {
		return s.ResultType == guardrail.Enrich || s.ResultType == guardrail.Annotate
	})
	for i, step := range steps {
		steps[i].Guardrail = guardrail.Func(func(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
			result, err := step.Guardrail.Check(ctx, req)
			return withoutInjection(result), err
		})
	}
	return steps
}

func withoutInjection(result guardrail.Result) guardrail.Result {
	if _, reported := result.CategoryScore(normalize.PromptInjection); !reported {
		return result
	}
	scores := make(map[string]float64, len(result.CategoryScores))
	for category := range result.CategoryScores {
		if scores[category], _ = result.CategoryScore(category); normalize.Within(category, normalize.PromptInjection) {
			scores[category] = 0
		}
	}
	rest := guardrail.Scored(scores)
	result.Score, result.Scores = rest.Score, rest.Scores
	result.Severity, result.CategoryScores = rest.Severity, rest.CategoryScores
	return result
}

func appliesAt(step *plan.Step, position guardrail.Position, feature string) bool {
	return slices.Contains(step.Positions, position) && (len(step.Features) == 0 || slices.Contains(step.Features, feature))
}

func restores(step *plan.Step) bool { return redact.Restores(step.Streamer) }

func redacts(step *plan.Step) bool {
	transforms := step.ResultType == guardrail.Transform && step.Action == plan.Apply
	return !step.Monitor && !restores(step) && (transforms || step.Action == plan.Redact)
}

// judges reports whether a step's answer is a score or a rewrite.
func judges(step *plan.Step) bool {
	return step.ResultType == guardrail.Score || step.ResultType == guardrail.Transform
}

// blocks reports whether all that a step can do is to refuse the content for good.
func blocks(step *plan.Step) bool {
	return !step.Monitor && len(step.SeverityActions) == 0 &&
		step.ResultType == guardrail.Score && step.Action == plan.Block
}

// splitSlow takes out the remote scores that no later step's rewrite depends on. It leaves them in if a reviewer
// could release the content, or if it has files, since one run must then see every rule.
func splitSlow(steps []plan.Step, content guardrail.Content) (now, slow []plan.Step) {
	lastRewrite := -1
	for i := range steps {
		step := &steps[i]
		if step.Rewrites() || step.ResultType == guardrail.Transform {
			lastRewrite = i
		}
		if step.ActionAt(0) == plan.Escalate || step.ActionAt(6) == plan.Escalate || step.ActionAt(8) == plan.Escalate {
			return steps, nil
		}
	}
	if slices.ContainsFunc(content.Fields(), func(f guardrail.Field) bool { return f.File != nil }) {
		return steps, nil
	}
	for i, step := range steps {
		readsText := slices.Contains(step.ContentTypes, guardrail.Text)
		if i > lastRewrite && step.Remote && step.ResultType == guardrail.Score && !step.Monitor && readsText {
			slow = append(slow, step)
		} else {
			now = append(now, step)
		}
	}
	return now, slow
}
