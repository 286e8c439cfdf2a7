package stream

import (
	"maps"
	"slices"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// Reader says what the receiver of a stream can do about text that it has shown.
type Reader int

// The less a reader can take back, the more is held from it.
const (
	// CanReplace is a caller of [Step].
	CanReplace Reader = iota
	// CanDrop can withdraw the text, but not put another in its place.
	CanDrop
	// CanOnlyAppend can do neither.
	CanOnlyAppend
)

// role is the part that a step takes while the text is still arriving.
type role int

const (
	// waits for the whole text, and lets the stream run meanwhile.
	waits role = iota
	// acts on each piece.
	acts
	// screens each piece. If it fires, nothing more is released and the whole text decides.
	screens
	// withholds everything until it has seen the whole text.
	withholds
)

// roleOf chooses step's role. unredacted says that an earlier step, which may
// take things out of the text, does not act on pieces.
func roleOf(step *plan.Step, reader Reader, unredacted bool) role {
	actions := append(slices.Collect(maps.Values(step.SeverityActions)), step.Action)
	can := func(action plan.Action) bool { return slices.Contains(actions, action) }
	halts := slices.ContainsFunc(actions, plan.Action.Halts)
	streams := (step.Streaming.Enabled || step.Streamer != nil && step.Rewrites()) && (!step.Remote || !unredacted)

	switch {
	case step.Monitor, step.ResultType == guardrail.Annotate, step.ResultType == guardrail.Enrich:
		return waits
	case reader != CanReplace && !halts && !step.Rewrites():
		return waits
	case reader != CanReplace && can(plan.Reask):
		return withholds
	// A repair is of the whole text, and a reviewer needs all of it.
	case streams && !can(plan.Fix) && !can(plan.Escalate):
		return acts
	case streams && halts && !step.Rewrites():
		return screens
	case reader == CanReplace:
		return waits
	case step.Rewrites():
		return withholds
	case step.Streamer != nil:
		return screens
	case reader == CanDrop:
		return waits
	case step.Remote:
		return withholds
	default:
		return screens
	}
}
