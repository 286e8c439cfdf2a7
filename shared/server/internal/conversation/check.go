package conversation

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"

	"handrail/internal/jsontree"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/server/reply"
)

const (
	// maxPlaces bounds the runs of a plan for one conversation: there are two for each tool.
	maxPlaces = 256
	// NoReask is the ReaskCount that makes a rule that would reask block.
	NoReask = 1_000_000
)

// Checker checks the conversations of one HTTP request.
type Checker struct {
	Engine *engine.Engine
	Plan   *plan.Plan
	// Request is what every check starts from. Its MaskMap grows as values are masked.
	Request guardrail.Request
	// Enrich appends enrichment to the text that it was given for.
	Enrich bool
	// Breached gathers the steps that warned or halted.
	Breached []string
}

// NewChecker returns the checker for the agent that r names in a header or in its query.
func NewChecker(e *engine.Engine, r *http.Request) (*Checker, error) {
	query := r.URL.Query()
	req := guardrail.Request{
		AgentID:    cmp.Or(r.Header.Get("X-Handrail-Agent"), query.Get("agent_id"), engine.DefaultAgent),
		RunID:      cmp.Or(r.Header.Get("X-Handrail-Run"), query.Get("run_id")),
		Feature:    cmp.Or(r.Header.Get("X-Handrail-Feature"), query.Get("feature")),
		ReaskCount: NoReask,
	}
	if max(len(req.RunID), len(req.Feature)) > guardrail.MaxLabelBytes {
		return nil, reply.Errorf(reply.InvalidRequest, "the run or the feature is over the limit of %d bytes", guardrail.MaxLabelBytes)
	}
	p, err := e.Registry.Plan(req.AgentID)
	if err != nil {
		return nil, reply.Named(reply.UnknownAgent, err)
	}
	reporting := *p
	reporting.ReportViolation = true
	return &Checker{Engine: e, Plan: &reporting, Request: req, Breached: []string{}}, nil
}

// Check rewrites c in place, or returns the decision that halts it.
func (k *Checker) Check(ctx context.Context, c *Conversation) (halt *engine.Decision, err error) {
	return k.check(ctx, c, nil)
}

// Pending is the checks that [Checker.Start] left for later.
type Pending func(ctx context.Context) (halt *engine.Decision, err error)

// Start is Check without the remote scores that come after every rewrite. The
// rewritten conversation can be on its way while pending runs those.
func (k *Checker) Start(ctx context.Context, c *Conversation) (halt *engine.Decision, pending Pending, err error) {
	var later []job
	halt, err = k.check(ctx, c, &later)
	return halt, func(ctx context.Context) (*engine.Decision, error) {
		for _, j := range later {
			if decision, err := k.run(ctx, j); err != nil || decision.Verdict != engine.Allow {
				return &decision, err
			}
		}
		return nil, nil
	}, err
}

// job is one run of some steps.
type job struct {
	steps []plan.Step
	req   guardrail.Request
}

func (k *Checker) run(ctx context.Context, j job) (engine.Decision, error) {
	p := *k.Plan
	p.Steps = j.steps
	return k.Engine.Run(ctx, &p, j.req)
}

// check runs the plan once for each place, so that the calls to providers do
// not grow with the number of messages.
func (k *Checker) check(ctx context.Context, c *Conversation, later *[]job) (*engine.Decision, error) {
	places, parts := c.byPlace()
	if len(places) > maxPlaces {
		return nil, unreadable("the conversation", "uses more than the limit of 127 tools")
	}
	for _, at := range places {
		j := job{req: k.Request}
		j.req.Position, j.req.Tool = at.position, at.tool
		var slow []plan.Step
		if j.steps = c.stepsFor(k.Plan, j.req); at.own {
			j.steps = forOwnInput(j.steps)
		}
		if later != nil {
			j.steps, slow = splitSlow(j.steps)
		}
		decision, err := k.checkParts(ctx, j, parts[at])
		if err != nil {
			return nil, err
		}
		if decision.Verdict != engine.Allow {
			return &decision, nil
		}
		if j.steps, j.req.Content = slow, decision.Content; len(slow) > 0 {
			*later = append(*later, j)
		}
	}
	return nil, nil
}

func (c *Conversation) byPlace() (places []place, parts map[place][]*Part) {
	parts = map[place][]*Part{}
	for _, part := range c.Parts {
		if parts[part.place] == nil {
			places = append(places, part.place)
		}
		parts[part.place] = append(parts[part.place], part)
	}
	return places, parts
}

func (k *Checker) checkParts(ctx context.Context, j job, parts []*Part) (decision engine.Decision, err error) {
	if j.req.Content, err = contentOf(parts); err != nil {
		return decision, err
	}
	if decision, err = k.run(ctx, j); err != nil {
		return decision, err
	}
	for _, id := range decision.Breached {
		if !slices.Contains(k.Breached, id) {
			k.Breached = append(k.Breached, id)
		}
	}
	if decision.Verdict != engine.Allow {
		return decision, nil
	}
	k.Request.MaskMap = decision.MaskMap
	if decision.Content.JSON() != j.req.Content.JSON() {
		err = writeBack(parts, decision.Content)
	}
	if k.Enrich {
		enrich(parts, decision.Enrichment)
	}
	return decision, err
}

// contentOf returns {"text": part} for one part, and {"text": [part, …]} for more.
func contentOf(parts []*Part) (guardrail.Content, error) {
	values := make([][]byte, len(parts))
	for i, part := range parts {
		values[i] = part.Value.JSON()
	}
	open, end := `{"text":[`, `]}`
	if len(parts) == 1 {
		open, end = `{"text":`, `}`
	}
	return guardrail.ParseContent(slices.Concat([]byte(open), bytes.Join(values, []byte(",")), []byte(end)))
}

func writeBack(parts []*Part, content guardrail.Content) error {
	values := []*jsontree.Node{jsontree.Trusted(content.JSON()).Get("text")}
	if len(parts) > 1 {
		values = values[0].Items()
	}
	sameKind := func(part *Part, value *jsontree.Node) bool {
		return value.Kind() == part.Value.Kind() || value.Kind() == '"' && part.Value.Kind() == '0'
	}
	if !slices.EqualFunc(parts, values, sameKind) {
		return reply.Errorf(reply.CheckFailed, "a transform changed the shape of the conversation")
	}
	for i, part := range parts {
		if part.Changed = part.Value.Raw() != values[i].Raw(); part.Changed {
			part.Value.Replace(values[i])
		}
	}
	return nil
}

// enrich appends to the last prose among parts, unless that is JSON, which it would spoil.
func enrich(parts []*Part, enrichment map[string]string) {
	var texts []string
	for _, field := range slices.Sorted(maps.Keys(enrichment)) {
		if !slices.Contains(texts, enrichment[field]) {
			texts = append(texts, enrichment[field])
		}
	}
	for _, part := range slices.Backward(parts) {
		if !part.Prose || len(texts) == 0 {
			continue
		}
		text := part.Value.Text()
		if !strings.ContainsAny(text, "{[") || !json.Valid([]byte(text)) {
			part.Value.Replace(text + strings.Join(texts, ""))
			part.Changed = true
		}
		return
	}
}

// Summary is what another system's client is told of a halt. It holds no checked text.
type Summary struct {
	Verdict    engine.Verdict     `json:"decision"`
	Position   guardrail.Position `json:"position,omitempty"`
	Message    *string            `json:"message,omitempty"`
	Breached   []string           `json:"breached"`
	Escalation *engine.Escalation `json:"escalation,omitempty"`
	Violation  *engine.Violation  `json:"violation,omitempty"`
}

// Summarize describes the checks so far. halt is nil if they allowed.
func (k *Checker) Summarize(halt *engine.Decision) Summary {
	if halt == nil {
		return Summary{Verdict: engine.Allow, Breached: k.Breached}
	}
	return Summary{halt.Verdict, halt.Position, halt.Message, halt.Breached, halt.Escalation, halt.Violation}
}
