package conversation

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"

	"handrail/internal/jsontree"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// mostAtOnce bounds the calls to providers that one conversation has in flight for one step.
const mostAtOnce = 8

// byTurn gives a provider each turn of a batch alone. Its answer for a turn then does not depend on the others,
// so it can be remembered, and the provider is not paid again for the history.
type byTurn struct {
	remembering
	step plan.Step
	// turns counts the values of each turn in the content, and earlier the turns that are not the newest.
	turns   []int
	earlier int
}

func (g byTurn) Check(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
	if req.Content.Has(guardrail.Document) {
		return g.inner.Check(ctx, req) // split up, its documents would lose the text that the engine read
	}
	if len(g.turns) == 1 {
		return g.check(ctx, req, g.earlier > 0)
	}
	values := jsontree.Trusted(req.Content.JSON()).Get("text").Items()
	results, sent := make([]guardrail.Result, len(g.turns)), make([][]*jsontree.Node, len(g.turns))
	for i, count := range g.turns {
		if count > len(values) {
			return guardrail.Result{}, ErrReshaped
		}
		sent[i], values = values[:count], values[count:]
	}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(mostAtOnce)
	for i := range sent {
		group.Go(func() (err error) {
			defer guardrail.Recover(&err)
			turn := req
			if turn.Content, err = contentOf(sent[i]...); err == nil {
				results[i], err = g.check(groupCtx, turn, i < g.earlier)
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return guardrail.Result{}, err
	}
	if slices.ContainsFunc(results, func(r guardrail.Result) bool { return r.MaskMap != "" }) {
		return g.inner.Check(ctx, req) // a sealed map numbers its markers across the whole content
	}
	return g.merge(results, sent)
}

// merge returns the gravest result, with the locations, gaps and rewrites of them all.
func (g byTurn) merge(results []guardrail.Result, sent [][]*jsontree.Node) (guardrail.Result, error) {
	merged := slices.MaxFunc(results, func(a, b guardrail.Result) int {
		return cmp.Or(g.gravity(a)-g.gravity(b), cmp.Compare(a.Score, b.Score))
	})
	merged.Findings, merged.Locations, merged.Gaps, merged.Attempts = nil, nil, nil, 0
	var rewritten []*jsontree.Node
	first := 0
	for i, r := range results {
		inWhole := func(path string) string {
			index, rest := splitPath(path, len(sent[i]))
			if index < 0 {
				return ""
			}
			return "/text/" + strconv.Itoa(first+index) + rest
		}
		for _, at := range r.Locations {
			at.Path = inWhole(at.Path)
			merged.Locations = append(merged.Locations, at)
		}
		for _, gap := range r.Gaps {
			merged.Gaps = append(merged.Gaps, guardrail.Gap{Path: inWhole(gap.Path), Reason: gap.Reason})
		}
		first, merged.Attempts = first+len(sent[i]), merged.Attempts+r.Attempts

		values := sent[i]
		if r.Type == guardrail.Transform && r.Failure == nil {
			var err error
			if values, err = valuesIn(r.Content, sent[i]...); err != nil {
				return guardrail.Result{}, err
			}
		}
		rewritten = append(rewritten, values...)
	}
	var err error
	if merged.Type == guardrail.Transform && merged.Failure == nil {
		merged.Content, err = contentOf(rewritten...)
	}
	return merged, err
}

// gravity ranks results so that neither a breach nor a failure hides behind a clean turn.
func (g byTurn) gravity(r guardrail.Result) int {
	_, fires := g.step.Trigger.Read(r)
	fires = fires && r.Type == guardrail.Score
	return slices.IndexFunc([]bool{
		r.Skipped,
		!fires && r.Failure == nil && r.Fallback == nil && r.Details[guardrail.Unscored] == nil,
		!fires && r.Failure == nil,
		r.Failure == nil && !g.step.Action.Halts(),
		r.Failure != nil,
		true,
	}, func(is bool) bool { return is })
}
