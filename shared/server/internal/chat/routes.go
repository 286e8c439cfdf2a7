package chat

import (
	"net/http"

	"handrail/internal/dialect/aisdk"
	"handrail/internal/dialect/openai"
	"handrail/internal/stream"
	"handrail/shared/server/internal/request"
	"handrail/shared/server/reply"
)

// Completions is POST /v1/chat/completions.
func (p Proxy) Completions(w http.ResponseWriter, r *http.Request) error {
	body, err := request.JSON(r)
	if err != nil {
		return err
	}
	x, err := p.open(r, body)
	if err != nil {
		return err
	}
	x.reader, x.events = stream.CanOnlyAppend, newEvents(w, http.Header{"Content-Type": {"text/event-stream"}}, ": checking\n\n")
	out := openai.NewStream(x.events)
	if x.chat.Streamed() {
		x.out = out
	}

	answer, halt, err := x.run(r.Context())
	extendDeadline(w)
	if answer == nil {
		answer = x.chat.Unanswered()
	}
	switch err = request.Classify(err); {
	case err != nil && !x.events.started:
		return err
	case err != nil:
		out.Fail(reply.AsError(err))
	case x.out == nil:
		return reply.JSON(w, answer.Whole(x.Summarize(halt)))
	default:
		out.Finish(answer, x.Summarize(halt))
	}
	return nil
}

// AISDK is POST /v1/ai-sdk/chat, which the AI SDK's useChat calls.
func (p Proxy) AISDK(w http.ResponseWriter, r *http.Request) error {
	protocol, err := aisdk.Version(r.URL.Query().Get("version"))
	if err != nil {
		return err
	}
	given, err := request.JSON(r)
	if err != nil {
		return err
	}
	body, err := aisdk.ChatRequest(given, p.Upstream.Model)
	if err != nil {
		return err
	}
	x, err := p.open(r, body)
	if err != nil {
		return err
	}
	x.reader, x.events = stream.CanDrop, newEvents(w, protocol.Header, protocol.Ping)
	out := protocol.NewStream(x.events)
	x.out = out

	answer, halt, err := x.run(r.Context())
	extendDeadline(w)
	if err == nil {
		err = out.Finish(answer, x.Summarize(halt))
	}
	if err = request.Classify(err); err != nil && x.events.started {
		out.Fail(reply.AsError(err).Message)
		return nil
	}
	return err
}
