// Package guardrail is the contract that every part of Handrail speaks: a
// [Request] goes into a [Guardrail], and a [Result] or an [Error] comes out.
// Of Handrail's own packages it imports only the JSON tree.
package guardrail

import (
	"context"
	"fmt"
)

// Guardrail checks one request. Built-ins, providers and transports all
// implement it, and timeouts, retries and fallbacks wrap it.
//
// An implementation must be safe for concurrent use and must return soon after
// ctx ends. It returns an error, never a clean result, for content that it
// could not inspect, and the error's text holds no checked text or credential.
// The caller may set the result's fields, but does not write to its maps.
type Guardrail interface {
	Check(ctx context.Context, req Request) (Result, error)
}

// Func adapts a function to the [Guardrail] interface.
type Func func(ctx context.Context, req Request) (Result, error)

// Check calls f.
func (f Func) Check(ctx context.Context, req Request) (Result, error) { return f(ctx, req) }

// Streamer is the optional ability to check a text that arrives in pieces.
// However the text is cut, the releases join to what one Check would give.
type Streamer interface {
	// Stream takes the next piece. state is nil on the first call and the
	// previous step's State after that. On the final call everything still
	// held is released. req.Content is not used.
	Stream(ctx context.Context, req Request, state []byte, delta string, final bool) (StreamStep, error)
}

// StreamStep is what a [Streamer] made of one piece.
type StreamStep struct {
	// Settled is the next stretch of the input that no later piece can affect.
	Settled string
	// Release is Settled as transformed; a score guardrail leaves it as it is.
	Release string
	// Result is the verdict on Settled, into which its findings point.
	Result Result
	// State is bounded in size and may hold checked text: seal it before it
	// leaves the process.
	State []byte
}

// Safely runs g, turning a panic into that check's failure. Use it wherever a
// check starts on a goroutine of its own.
func Safely(ctx context.Context, g Guardrail, req Request) (result Result, err error) {
	defer Recover(&err)
	return g.Check(ctx, req)
}

// Recover turns a panic into an error, when deferred. Only the type of the
// panic's value is reported, because the value may hold checked text.
func Recover(err *error) {
	if value := recover(); value != nil {
		*err = &Error{Kind: ProviderRejected, Message: fmt.Sprintf("the check panicked with a %T", value)}
	}
}
