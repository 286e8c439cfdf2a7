// Package chat forwards a conversation to an OpenAI-compatible upstream, between the two calls of its exchange.
package chat

import (
	"context"
	"errors"
	"net/http"
	"time"

	"handrail/internal/conversation"
	"handrail/internal/dialect/openai"
	"handrail/internal/jsontree"
	"handrail/internal/stream"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
)

const (
	// longestExchange is as long as OpenAI's clients wait.
	longestExchange = 10 * time.Minute
	// mostReasks bounds what one request can cost, whatever the policy allows.
	mostReasks = 10
)

// Proxy is the chat routes.
type Proxy struct {
	// Open starts the exchange for the agent that a request names.
	Open     func(*http.Request) (*conversation.Exchange, error)
	Upstream Upstream
}

// relay is one client request's way to the upstream and back.
type relay struct {
	*conversation.Exchange
	chat     openai.Chat
	upstream connection
	// out and events are nil unless the answer is streamed.
	out    output
	events *events
	reader stream.Reader
	// cleared, if set, is closed when text may be shown.
	cleared <-chan struct{}
}

// output is a client's stream, while the upstream's is still running.
type output interface {
	// Text shows the next part of one field of a choice.
	Text(answer *openai.Completion, c *openai.Choice, field, text string)
}

func (p Proxy) open(r *http.Request, body *jsontree.Node) (x *relay, err error) {
	x = new(relay)
	if x.Exchange, err = p.Open(r); err != nil {
		return nil, err
	}
	x.Enrich = true
	if x.chat, err = openai.ReadChat(body); err != nil {
		return nil, err
	}
	x.upstream, err = p.Upstream.connect(r)
	return x, err
}

// run returns the checked answer, or the decision that halted the exchange.
func (x *relay) run(ctx context.Context) (*openai.Completion, *engine.Decision, error) {
	ctx, cancel := context.WithTimeout(ctx, longestExchange)
	defer cancel()
	answer, halt, err := x.ask(ctx)
	for reasks := 0; err == nil && halt == nil; reasks++ {
		maskMap := x.Request.MaskMap
		var rejected *openai.Choice
		if rejected, halt, err = x.checkAnswer(ctx, answer, reasks); err != nil || halt == nil || halt.Verdict != engine.Reask {
			break
		}
		x.Forget()
		x.Request.MaskMap = maskMap
		x.chat.Reask(rejected, *halt.Message)
		answer, halt, err = x.fetch(ctx)
	}
	return answer, halt, err
}

// ask checks the conversation and gets the first answer to it. For a reader
// that can drop what it has shown, the slow checks run beside the upstream.
func (x *relay) ask(ctx context.Context) (*openai.Completion, *engine.Decision, error) {
	if x.reader != stream.CanDrop {
		if halt, err := x.Before(ctx, x.chat.Conversation); halt != nil || err != nil {
			return nil, halt, err
		}
		return x.fetch(ctx)
	}

	halt, pending, err := x.Start(ctx, x.chat.Conversation)
	if halt != nil || err != nil {
		return nil, halt, err
	}
	fetching, stop := context.WithCancel(ctx)
	defer stop()
	checked := make(chan struct{})
	// A required check that cannot be set up is a 503, so the status has to wait for it.
	if x.MustWait() {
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

var errHalted = errors.New("a streaming rule halted the answer")

func (x *relay) fetch(ctx context.Context) (*openai.Completion, *engine.Decision, error) {
	if x.out == nil {
		answer, err := x.upstream.complete(ctx, x.chat.Body)
		return answer, nil, err
	}

	type text struct {
		choice *openai.Choice
		field  string
	}
	streams := map[text]*conversation.Stream{}
	var halt *engine.Decision
	onText := func(answer *openai.Completion, c *openai.Choice, field, delta string) error {
		kind, key := conversation.Text, text{c, field}
		if field != openai.Content {
			if kind = conversation.Reasoning; !x.StreamsReasoning() {
				return nil
			}
		}
		if streams[key] == nil {
			streams[key] = x.Stream(kind, x.reader)
		}
		var release string
		if release, halt = streams[key].Write(ctx, delta); halt != nil {
			return errHalted
		}
		if x.cleared != nil {
			<-x.cleared
		}
		if release == "" || ctx.Err() != nil {
			return ctx.Err()
		}
		c.Show(field, release)
		x.out.Text(answer, c, field, release)
		return x.events.Err()
	}
	answer, err := x.upstream.stream(ctx, x.chat.Body, x.events.keepAlive, onText)
	if halt != nil {
		return answer, halt, nil
	}
	return answer, nil, err
}

// checkAnswer checks each choice whole, and returns the first that halts.
func (x *relay) checkAnswer(ctx context.Context, answer *openai.Completion, reasks int) (*openai.Choice, *engine.Decision, error) {
	if reasks >= mostReasks || answer.AnyShown() {
		reasks = conversation.NoReask
	}
	for _, c := range answer.Choices {
		said, err := answer.Read(c)
		if err != nil {
			return nil, nil, err
		}
		if halt, err := x.After(ctx, said, reasks); halt != nil || err != nil {
			return c, halt, err
		}
		if !c.Follows() {
			return c, &engine.Decision{
				Verdict: engine.Block, Position: guardrail.Output,
				Message: new("This answer was withdrawn, because a check changed text that was already sent."),
			}, nil
		}
	}
	return nil, nil, nil
}
