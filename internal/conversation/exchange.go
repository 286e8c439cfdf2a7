package conversation

import (
	"cmp"
	"context"
	"slices"

	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// NoReask is the count of reasks that makes a rule that would reask block.
const NoReask = 1_000_000

// Exchange is one request's way to a model and back. It is not safe for concurrent use.
type Exchange struct {
	// Request is what every check starts from. Its MaskMap grows if the plan masks with a sealed map.
	Request guardrail.Request
	// TrustPrompts leaves the application's prompts unchecked, whatever the agent says.
	TrustPrompts bool
	// Enrich appends enrichment to the text that it was given for.
	Enrich bool

	engine *engine.Engine
	plan   *plan.Plan
	// registered is the registry's own plan, by whose address the cache tells agents and reloads apart.
	registered *plan.Plan
	// shadow runs the rules of a monitored conversation, and dry marks that exchange: it changes and halts nothing.
	shadow *Exchange
	dry    bool

	asked, answered tally
	// sent is the request's conversation, and state is what it showed the model.
	sent  *Conversation
	state *state
	facts facts
}

// tally adds up the runs of one call.
type tally struct {
	engine.Report
	results     []engine.Outcome
	annotations map[string]any
	enrichment  map[string]string
}

func (t *tally) add(d *engine.Decision, parts ...*Part) {
	t.Add(reportOn(d, parts...))
	t.addResults(d)
}

func (t *tally) addResults(d *engine.Decision) {
	t.results = append(t.results, d.Results...)
	for key, value := range d.Annotations {
		if t.annotations == nil {
			t.annotations = map[string]any{}
		}
		t.annotations[key] = value
	}
	for field, text := range d.Enrichment {
		if t.enrichment == nil {
			t.enrichment = map[string]string{}
		}
		t.enrichment[field] = text
	}
}

// New starts an exchange under the plan of req's agent.
func New(e *engine.Engine, req guardrail.Request) (*Exchange, error) {
	req.AgentID, req.Messages, req.Tools = cmp.Or(req.AgentID, engine.DefaultAgent), "", ""
	registered, err := e.Registry.Plan(req.AgentID)
	if err != nil {
		return nil, err
	}
	p := *registered
	p.ReportViolation = true
	x := &Exchange{Request: req, engine: e, plan: &p, registered: registered, sent: new(Conversation)}
	if p.Conversation != nil && p.Conversation.Monitor {
		x.startShadow()
	}
	return x, nil
}

// startShadow moves the monitored rules to an exchange of their own. An enforced policy's rules stay with x.
func (x *Exchange) startShadow() {
	shadow, watched := *x, *x.plan
	shadow.plan, shadow.dry, shadow.engine = &watched, true, &engine.Engine{}
	*shadow.engine = *x.engine
	shadow.engine.Holder, watched.Steps = nil, nil
	for _, step := range x.plan.Steps {
		if step.Monitor {
			step.Monitor = false
			watched.Steps = append(watched.Steps, step)
		}
	}
	x.plan.Conversation, x.shadow = nil, &shadow
	x.plan.Steps = slices.DeleteFunc(slices.Clone(x.plan.Steps), func(s plan.Step) bool { return s.Monitor })
}

// Before checks a conversation that is on its way to a model. It rewrites c in place, or returns the decision that halts it.
func (x *Exchange) Before(ctx context.Context, c *Conversation) (halt *engine.Decision, err error) {
	return x.before(ctx, c, nil)
}

// Pending is the checks that [Exchange.Start] left for later.
type Pending func(ctx context.Context) (halt *engine.Decision, err error)

// Start is Before, but may leave out the remote scores that come after every rewrite.
// The rewritten conversation can be on its way while pending runs those.
func (x *Exchange) Start(ctx context.Context, c *Conversation) (halt *engine.Decision, pending Pending, err error) {
	var later []job
	halt, err = x.before(ctx, c, &later)
	return halt, func(ctx context.Context) (*engine.Decision, error) {
		for _, j := range later {
			decision, err := x.run(ctx, j)
			if x.asked.add(&decision, j.parts...); err != nil || decision.Verdict != engine.Allow {
				return &decision, err
			}
		}
		return nil, nil
	}, err
}

func (x *Exchange) before(ctx context.Context, c *Conversation, later *[]job) (*engine.Decision, error) {
	if x.sent = c; !x.dry {
		if halt, err := x.listUnread(ctx, c, true); halt != nil || err != nil {
			return halt, err
		}
	}
	if x.shadow != nil {
		x.shadow.Request = x.Request
		if _, err := x.shadow.Before(monitoring(ctx), c); err != nil || len(x.plan.Steps) == 0 {
			return nil, err
		}
	}
	if x.plan.Conversation == nil {
		x.pointToToolAgent(c)
		return x.checkWhole(ctx, c, true, later)
	}
	halt, err := x.readHistory(ctx, c, c.newest())
	if halt == nil && err == nil {
		halt, err = x.readExtras(ctx, c)
	}
	if halt == nil && err == nil && !x.dry {
		x.show(c)
	}
	return halt, err
}

// Recall stands in for Before when the request has already gone, and only its answer is to be checked.
// It rebuilds the markers from the same history, and changes nothing.
func (x *Exchange) Recall(ctx context.Context, c *Conversation) error {
	if c.refusal != nil && !x.dry && !x.onlyMonitors() {
		return c.refusal
	}
	if x.sent = c; x.shadow != nil {
		return x.shadow.Recall(ctx, c)
	}
	if x.plan.Conversation == nil {
		x.pointToToolAgent(c)
		return nil
	}
	_, err := x.readHistory(ctx, c, len(c.Turns))
	x.asked = tally{} // the call that checked the request reported on it
	return err
}

func (x *Exchange) pointToToolAgent(c *Conversation) {
	hasTools := len(c.Turns) > 0 && slices.ContainsFunc(c.Turns[0].Parts, func(p *Part) bool { return p.Kind == Definition })
	if x.Request.AgentID == engine.DefaultAgent && hasTools && x.shadow == nil {
		x.asked.Add(engine.Report{Warnings: []engine.Warning{{
			Message: "the request has tools, which get this agent's one-way markers; the agent tool-agent restores the values",
		}}})
	}
}

// After checks one answer of the model. It rewrites the answer in place, or returns the decision that halts it.
// reasks is how often the model has been asked again.
func (x *Exchange) After(ctx context.Context, answer *Conversation, reasks int) (halt *engine.Decision, err error) {
	if x.Request.ReaskCount = reasks; !x.dry {
		if halt, err := x.listUnread(ctx, answer, false); halt != nil || err != nil {
			return halt, err
		}
	}
	if x.shadow != nil {
		if _, err := x.shadow.After(monitoring(ctx), answer, reasks); err != nil || len(x.plan.Steps) == 0 {
			return nil, err
		}
	}
	turns := *answer
	turns.Extras = nil
	if halt, err = x.checkTurns(ctx, &turns); halt == nil && err == nil {
		x.checkAnswerExtras(ctx, answer.Extras)
	}
	return halt, err
}

func (x *Exchange) checkTurns(ctx context.Context, answer *Conversation) (*engine.Decision, error) {
	if x.plan.Conversation == nil {
		return x.checkWhole(ctx, answer, false, nil)
	}
	return x.checkAnswer(ctx, answer)
}

// Forget drops what After reported of an answer that the model is to write again.
func (x *Exchange) Forget() { x.answered = tally{} }

// MustWait reports whether a check that Start left for later can still make the request an error.
func (x *Exchange) MustWait() bool {
	return slices.ContainsFunc(x.plan.Steps, func(step plan.Step) bool { return step.Required })
}

// job is one run of some steps.
type job struct {
	steps []plan.Step
	req   guardrail.Request
	parts []*Part
	// earlier marks a turn that has had its verdict, so nothing of it is held for review again.
	earlier bool
}

func (x *Exchange) run(ctx context.Context, j job) (engine.Decision, error) {
	p, e := *x.plan, *x.engine
	if p.Steps = sparingFetched(j); j.earlier {
		// What the model reads beside the messages was never a newest turn, so its actions are not yet in the log.
		if e.Holder = nil; !slices.ContainsFunc(j.parts, isReadBeside) {
			ctx = checksOnly(ctx)
		}
	}
	return e.Run(ctx, &p, j.req)
}
