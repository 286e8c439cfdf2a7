package stream

import (
	"cmp"
	"context"
	"encoding/json"
	"strings"
	"unicode"

	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/telemetry"
)

// contextBytes is how much earlier text a check that has no streamer sees again with each piece.
const contextBytes = 512

// stage is a step that looks at pieces.
type stage struct {
	// plan gives the step its fallback messages.
	plan     *plan.Plan
	step     plan.Step
	interval interval
	screens  bool
	// rechecked says that the whole text will be checked too, and its actions logged then.
	rechecked bool
}

// memory is what a stage keeps between pieces.
type memory struct {
	Waiting  []byte `json:"waiting,omitempty"`
	Before   []byte `json:"before,omitempty"`
	Streamer []byte `json:"streamer,omitempty"`
}

func newStage(p *plan.Plan, step *plan.Step, r role, reader Reader) stage {
	s := stage{
		plan: p, step: *step, interval: intervalOf(step),
		screens: r == screens, rechecked: r == screens || reader != CanReplace,
	}
	if s.screens && p.Conversation != nil && step.Streamer == nil && !step.Remote && !step.Streaming.Enabled {
		s.interval.unit = byToken // an agent's answer must not arrive a sentence at a time
	}
	if s.screens {
		s.step.SeverityActions = nil
		if s.step.ResultType == guardrail.Score {
			s.step.Action = plan.Block
		}
	}
	return s
}

// take returns the text that s lets through and its decision, which is nil if
// nothing was ready to check.
func (s stage) take(
	ctx context.Context, req guardrail.Request, m *memory, delta string, final bool,
) (string, *engine.Decision, error) {
	text := string(m.Waiting) + delta
	cut := len(text)
	if !final {
		cut = s.interval.cut(text)
	}
	if !final && s.step.Streamer != nil && cut < leastWorthScanning(len(m.Streamer), len(req.MaskMap)) {
		cut = 0
	}
	m.Waiting = []byte(text[cut:])
	if cut == 0 && !final {
		return "", nil, nil
	}
	if s.step.Streamer != nil {
		return s.scan(ctx, req, m, text[:cut], final)
	}
	return s.check(ctx, req, m, text[:cut])
}

// leastWorthScanning keeps the work linear. A streamer reads its state and the
// mask map again on every call, so when those are large it is called less often.
func leastWorthScanning(stateBytes, mapBytes int) int {
	const small, mostRereads, mapIsCheaperBy = 1 << 10, 8, 16
	reread := stateBytes + mapBytes/mapIsCheaperBy
	if reread <= small {
		return 0
	}
	return min(reread/mostRereads, longestWait)
}

// scan gives a piece to the step's streamer, and has the engine act on what that found.
func (s stage) scan(
	ctx context.Context, req guardrail.Request, m *memory, piece string, final bool,
) (_ string, _ *engine.Decision, err error) {
	defer guardrail.Recover(&err)
	scanned, err := s.step.Streamer.Stream(ctx, req, m.Streamer, piece, final)
	if m.Streamer = scanned.State; err != nil || scanned.Settled == "" && len(scanned.Result.Findings) == 0 {
		return "", nil, err
	}
	req.Content = guardrail.PlainContent(scanned.Settled)
	result := scanned.Result
	if result.Type == guardrail.Transform {
		if result.Content = req.Content; scanned.Release != scanned.Settled {
			result.Content = guardrail.PlainContent(scanned.Release)
		}
	}
	s.step.Guardrail = guardrail.Func(func(context.Context, guardrail.Request) (guardrail.Result, error) {
		return result, nil
	})
	return s.run(ctx, req)
}

// check gives a piece to a guardrail that knows nothing of streams.
func (s stage) check(
	ctx context.Context, req guardrail.Request, m *memory, piece string,
) (string, *engine.Decision, error) {
	words := strings.TrimRightFunc(piece, unicode.IsSpace)
	if s.step.Rewrites() {
		if words == "" {
			return piece, nil, nil
		}
		req.Content = guardrail.PlainContent(words)
		rewritten, decision, err := s.run(ctx, req)
		return rewritten + piece[len(words):], decision, err
	}

	seen := string(m.Before) + piece
	if m.Before = []byte(lastBytes(seen, contextBytes)); words == "" {
		return piece, nil, nil
	}
	req.Content = guardrail.PlainContent(seen)
	_, decision, err := s.run(ctx, req)
	return piece, decision, err
}

func (s stage) run(ctx context.Context, req guardrail.Request) (string, *engine.Decision, error) {
	ctx = telemetry.NewContext(ctx, pieceObserver{telemetry.FromContext(ctx), s.step.Remote, !s.rechecked})
	alone := *s.plan
	alone.Steps = []plan.Step{s.step}
	decision, err := new(engine.Engine).Run(ctx, &alone, req)
	if err != nil || decision.Verdict != engine.Allow {
		return "", &decision, err
	}
	decision.MaskMap = cmp.Or(decision.MaskMap, req.MaskMap)
	text, err := textOf(decision.Content)
	return text, &decision, err
}

// textOf undoes [guardrail.TextContent].
func textOf(content guardrail.Content) (string, error) {
	var wrapped struct{ Text *string }
	if json.Unmarshal([]byte(content.JSON()), &wrapped) != nil || wrapped.Text == nil {
		return "", guardrail.Errorf(guardrail.ProviderRejected, "a check turned the text into something that is not text")
	}
	return *wrapped.Text, nil
}

// pieceObserver keeps a stream from logging several events for every word.
type pieceObserver struct {
	telemetry.Observer
	calls, actions bool
}

func (o pieceObserver) Record(ctx context.Context, event telemetry.Event) {
	isAction := event.Name == telemetry.EventAction
	if isAction && o.actions || !isAction && event.Name != telemetry.EventDecision && o.calls {
		o.Observer.Record(ctx, event)
	}
}

func (o pieceObserver) Start(ctx context.Context, name string) (context.Context, func(telemetry.Event)) {
	if o.calls {
		return o.Observer.Start(ctx, name)
	}
	return ctx, func(telemetry.Event) {}
}
