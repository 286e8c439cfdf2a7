// Package chat is a guarded pass-through to an OpenAI-compatible upstream. It
// speaks OpenAI's protocol and the Vercel AI SDK's to its own clients.
package chat

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"handrail/internal/jsontree"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/server/internal/conversation"
	"handrail/shared/server/internal/stream"
)

const (
	// longestExchange is as long as OpenAI's clients wait.
	longestExchange = 10 * time.Minute
	// mostReasks bounds what one request can cost, whatever the policy allows.
	mostReasks = 10
)

// Proxy is the chat routes.
type Proxy struct {
	Engine   func() *engine.Engine
	Upstream Upstream
	// TrustSystem leaves system and developer prompts unchecked.
	TrustSystem bool
}

// exchange is one client request's way to the upstream and back.
type exchange struct {
	body     *jsontree.Node
	asked    *conversation.Conversation
	checker  *conversation.Checker
	upstream connection
	// out is nil unless the answer is streamed.
	out    output
	reader stream.Reader
	// cleared, if set, is closed when text may be shown.
	cleared <-chan struct{}
}

// output is a client's stream, while the upstream's is still running.
type output interface {
	// text shows the next part of one of the answer's choices.
	text(answer *completion, index int, text string) error
	// keepAlive is called when the upstream has sent something that cannot be shown yet.
	keepAlive() error
}

func (p Proxy) open(r *http.Request, body *jsontree.Node) (x *exchange, err error) {
	x = &exchange{body: body, asked: conversation.ToModel()}
	if x.checker, err = conversation.NewChecker(p.Engine(), r); err != nil {
		return nil, err
	}
	x.checker.Enrich = true
	if len(body.Get("messages").Items()) == 0 {
		return nil, invalid("messages must be an array of at least one message")
	}
	if err := x.asked.ReadRequest(body, p.TrustSystem); err != nil {
		return nil, err
	}
	x.upstream, err = p.Upstream.connect(r)
	return x, err
}

// run returns the checked answer, or the decision that halted the exchange.
func (x *exchange) run(ctx context.Context) (*completion, *engine.Decision, error) {
	ctx, cancel := context.WithTimeout(ctx, longestExchange)
	defer cancel()
	answer, halt, err := x.ask(ctx)
	for reasks := 0; err == nil && halt == nil; reasks++ {
		var rejected *choice
		if rejected, halt, err = x.checkAnswer(ctx, answer, reasks); halt == nil || halt.Verdict != engine.Reask {
			break
		}
		if rejected.original != "" {
			x.body.Get("messages").Append(map[string]string{"role": "assistant", "content": rejected.original})
		}
		x.body.Get("messages").Append(map[string]string{"role": "user", "content": *halt.Message})
		answer, halt, err = x.fetch(ctx)
	}
	return answer, halt, err
}

// ask checks the conversation and gets the first answer to it. For a reader
// that can drop what it has shown, the slow checks run beside the upstream.
func (x *exchange) ask(ctx context.Context) (*completion, *engine.Decision, error) {
	if x.reader != stream.CanDrop {
		if halt, err := x.checker.Check(ctx, x.asked); halt != nil || err != nil {
			return nil, halt, err
		}
		return x.fetch(ctx)
	}

	halt, pending, err := x.checker.Start(ctx, x.asked)
	if halt != nil || err != nil {
		return nil, halt, err
	}
	fetching, stop := context.WithCancel(ctx)
	defer stop()
	checked := make(chan struct{})
	// A required check that cannot be set up is a 503, so the status has to wait for it.
	if slices.ContainsFunc(x.checker.Plan.Steps, func(step plan.Step) bool { return step.Required }) {
		x.cleared = checked
	}
	go func() {
		defer close(checked)
		defer guardrail.Recover(&err)
		if halt, err = pending(ctx); halt != nil || err != nil {
			stop()
		}
	}()
	answer, streamHalt, fetchErr := x.fetch(fetching)
	if <-checked; halt != nil || err != nil {
		return nil, halt, err
	}
	return answer, streamHalt, fetchErr
}

func (x *exchange) fetch(ctx context.Context) (*completion, *engine.Decision, error) {
	if x.out == nil {
		answer, err := x.upstream.complete(ctx, x.body)
		return answer, nil, err
	}

	req := x.checker.Request
	req.Position = guardrail.Output
	previews := map[*choice]stream.Preview{}
	var halt *engine.Decision
	answer, err := x.upstream.stream(ctx, x.body, x.out.keepAlive, func(answer *completion, c *choice, delta string) error {
		if _, started := previews[c]; !started {
			previews[c] = stream.NewPreview(x.checker.Plan, req, x.reader)
		}
		var release string
		if release, halt = previews[c].Write(ctx, delta); halt != nil {
			return errHalted
		}
		if x.cleared != nil {
			<-x.cleared
		}
		if release == "" || ctx.Err() != nil {
			return ctx.Err()
		}
		c.shown.WriteString(release)
		return x.out.text(answer, c.index, release)
	})
	if halt != nil {
		return answer, halt, nil
	}
	return answer, nil, err
}

var errHalted = errors.New("a streaming rule halted the answer")

// checkAnswer checks each choice whole, and returns the first that halts.
func (x *exchange) checkAnswer(ctx context.Context, answer *completion, reasks int) (*choice, *engine.Decision, error) {
	checker := *x.checker // so that a rejected answer leaves no mark
	if checker.Request.ReaskCount = reasks; reasks >= mostReasks || answer.anyShown() {
		checker.Request.ReaskCount = conversation.NoReask
	}
	for _, c := range answer.choices {
		said := conversation.FromModel()
		if err := said.ReadMessage(c.message, "a choice's message"); err != nil {
			return nil, nil, unusable("%v", err)
		}
		c.original = c.message.Get("content").Text()
		if halt, err := checker.Check(ctx, said); halt != nil || err != nil {
			return c, halt, err
		}
		for _, part := range said.Parts {
			c.changed = c.changed || part.Changed
		}
		if _, follows := c.unshown(); !follows {
			return c, &engine.Decision{
				Verdict: engine.Block, Position: guardrail.Output, Breached: checker.Breached,
				Message: new("This answer was withdrawn, because a check changed text that was already sent."),
			}, nil
		}
	}
	*x.checker = checker
	return nil, nil, nil
}

func invalid(format string, args ...any) error {
	return guardrail.Errorf(guardrail.InvalidRequest, format, args...)
}
