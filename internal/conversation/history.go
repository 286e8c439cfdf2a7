package conversation

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/telemetry"
)

// maxParts bounds the work of looking back through a history for each new value.
const maxParts = 20_000

// reading is the work on the turns of a history that the cache does not have.
type reading struct {
	*Exchange
	*state
	all   []*Part
	index wordIndex
	// slow are the remote scores, which wait so that they can all run at once.
	slow []slowJob
}

type slowJob struct {
	job
	index int
}

// readHistory works out what the model is to see of c. A halt in the turns from newest on is returned.
// Any earlier part that halts is withheld, so that a block ends a turn and not the conversation.
func (x *Exchange) readHistory(ctx context.Context, c *Conversation, newest int) (*engine.Decision, error) {
	parts := c.Parts()
	if len(parts) > maxParts {
		return nil, guardrail.Errorf(guardrail.InvalidRequest, "the conversation has more than the limit of %d parts", maxParts)
	}
	known, k := x.resume(c)
	if x.state = known; known.turns < len(c.Turns) {
		r := reading{Exchange: x, state: known.clone(), all: parts}
		x.state = r.state
		if halt, err := r.turnsFrom(ctx, c, newest); halt != nil || err != nil {
			x.asked.Add(r.report)
			return halt, err
		}
		if !r.unsure && (newest == c.newest() || !r.withheldSince(c, c.newest())) {
			remember(k, r.state, r.size(), stateLifetime)
		}
	}
	x.asked.Add(x.state.report)
	x.Request.MaskMap = x.state.maskMap
	if len(x.asked.results) == 0 && newest == c.newest() {
		x.logRepeat(ctx)
	}
	return nil, nil
}

// logRepeat records the decision of a request that needed no new check, such as a retry.
func (x *Exchange) logRepeat(ctx context.Context) {
	event := x.allowed(guardrail.Input, engine.Report{Breached: x.state.report.Breached, Changes: x.state.report.Changes})
	event.Cache = telemetry.CacheHit
	telemetry.FromContext(ctx).Record(ctx, event)
}

// withheldSince reports whether a part of the turns from first on is withheld. As the newest, it would have halted.
func (r *reading) withheldSince(c *Conversation, first int) bool {
	count := 0
	for _, turn := range c.Turns[first:] {
		count += len(turn.Parts)
	}
	return slices.ContainsFunc(r.parts[len(r.parts)-count:], func(s shown) bool { return s.withheld })
}

func (r *reading) turnsFrom(ctx context.Context, c *Conversation, newest int) (*engine.Decision, error) {
	var held *engine.Decision
	for ; r.turns < len(c.Turns); r.turns++ {
		turn := c.Turns[r.turns]
		for _, part := range turn.Parts {
			switch halt, err := r.part(ctx, part, r.turns < newest); {
			case halt != nil && halt.Verdict == engine.Escalate:
				held = firstHeld(held, halt, &r.report)
			case halt != nil, err != nil:
				return halt, err
			}
		}
		if turn.Author == Model {
			r.question = questionIn(turn)
		}
		// A request can end after any turn, so doing this after each gives the same markers whatever the cache had.
		if err := r.maskEarlierParts(); err != nil {
			return nil, err
		}
	}
	halt, err := r.runSlow(ctx)
	return cmp.Or(halt, held), err
}

// part checks and masks the next part.
func (r *reading) part(ctx context.Context, part *Part, earlier bool) (*engine.Decision, error) {
	index := len(r.parts)
	r.parts = append(r.parts, shown{})
	r.vault.Reserve(part.Original().Raw(), part.author == Model)
	m := masker{state: r.state, part: part}
	j, masks, err := r.historyJob(part, &m)
	if err != nil || len(j.steps) == 0 || part.Value == nil {
		return nil, err
	}
	j.earlier = earlier
	var slow []plan.Step
	j.steps, slow = splitSlow(j.steps, j.req.Content)
	decision, err := r.run(ctx, j)
	if err != nil {
		return nil, err
	}
	r.noteSuspects(index, &decision)
	if halt := r.settle(index, j, &decision); halt != nil || decision.Verdict != engine.Allow {
		return halt, nil
	}

	r.maskMap = decision.MaskMap
	if masks && !part.Signed {
		r.parts[index].words = wordsIn(decision.Content)
		r.bytes += 4 * cap(r.parts[index].words)
	}
	if err := r.keep(index, decision.Content); err != nil {
		return nil, err
	}
	if r.Enrich && part.author == User && part.Kind == Text && len(decision.Enrichment) > 0 {
		r.parts[index].value = enriched(r.current(index), decision.Enrichment)
	}
	if j.steps, j.req.Content = slow, decision.Content; len(slow) > 0 {
		r.slow = append(r.slow, slowJob{j, index})
	}
	return nil, nil
}

// settle takes in a part's decision. It returns the decision if that halts the request, and withholds the part if not.
func (r *reading) settle(index int, j job, d *engine.Decision) (halt *engine.Decision) {
	if !j.earlier {
		r.asked.addResults(d)
	}
	// A result that cannot be cut clean is withheld, even if it is the newest, so that the task goes on.
	passing, uncuttable, forbidden := false, false, false
	for _, outcome := range d.Results {
		failure := outcome.Result.Failure
		r.unsure = r.unsure || failure != nil || outcome.Result.Fallback != nil
		switch {
		case !outcome.Action.Halts() || outcome.Monitor:
		case outcome.Step.Action == plan.Cut && failure == nil:
			uncuttable = true
		default:
			forbidden, passing = true, passing || failure != nil && isPassing(failure)
		}
	}

	report := reportOn(d, j.parts...)
	switch {
	case d.Verdict == engine.Allow:
	case r.dry:
		r.parts[index].withheld = true
	case passing, !j.earlier && (forbidden || !uncuttable):
		halt = d
	default:
		r.parts[index].withheld = true
		report = engine.Report{Breached: report.Breached, Changes: map[string]int{withheldChange: 1}}
	}
	r.report.Add(report)
	return halt
}

// isPassing reports whether a failure may be over by the next try. The model must not lose an old turn to an outage.
func isPassing(failure *guardrail.Failure) bool {
	kind := guardrail.AsError(failure.Err()).Kind
	return kind != guardrail.ProviderRejected && kind != guardrail.InvalidRequest ||
		errors.Is(failure.Err(), guardrail.ErrCircuitOpen) || errors.Is(failure.Err(), guardrail.ErrBudgetSpent)
}

func (r *reading) runSlow(ctx context.Context) (*engine.Decision, error) {
	decisions := make([]engine.Decision, len(r.slow))
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(mostAtOnce)
	for i, slow := range r.slow {
		group.Go(func() (err error) {
			defer guardrail.Recover(&err)
			decisions[i], err = r.run(groupCtx, slow.job)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for i, slow := range r.slow {
		r.noteSuspects(slow.index, &decisions[i])
		if halt := r.settle(slow.index, slow.job, &decisions[i]); halt != nil {
			return halt, nil
		}
	}
	return nil, nil
}

// questionIn returns the end of what the model said, from the start of the sentence that asks for something.
func questionIn(turn Turn) string {
	const longest = 300
	text := ""
	for _, part := range turn.Parts {
		if part.Kind == Text {
			text = strings.TrimSpace(part.Original().Text())
		}
	}
	if mark := strings.LastIndexAny(text, "?？"); mark >= 0 && len(text)-mark > longest/2 {
		text = text[:min(len(text), mark+longest/2)]
	}
	return strings.Clone(strings.ToValidUTF8(text[max(0, len(text)-longest):], ""))
}
