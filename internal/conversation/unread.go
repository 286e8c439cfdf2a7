package conversation

import (
	"context"
	"slices"
	"strings"

	"handrail/internal/jsontree"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/telemetry"
)

// unreadReason is the engine's reason for a field that no rule reads.
const unreadReason = "content_type"

// Skip has a value go on as it is, and be listed as unchecked.
func (c *Conversation) Skip(value *jsontree.Node) { c.skipped = append(c.skipped, value) }

// Refuse makes err the answer to a value that cannot be checked. An agent that only monitors skips the value.
func (c *Conversation) Refuse(value *jsontree.Node, err error) {
	if c.Skip(value); c.refusal == nil {
		c.refusal = err
	}
}

// Refusal returns the first error that [Conversation.Refuse] was given, or nil.
func (c *Conversation) Refusal() error { return c.refusal }

// onlyMonitors reports whether the agent has rules, and enforces none of them.
func (x *Exchange) onlyMonitors() bool {
	enforces := slices.ContainsFunc(x.plan.Steps, func(s plan.Step) bool { return !s.Monitor })
	return !enforces && x.plan.Conversation == nil && (x.shadow != nil || len(x.plan.Steps) > 0)
}

// listUnread reports the values of c that no rule will read, and halts if the agent's on_unchecked says so.
func (x *Exchange) listUnread(ctx context.Context, c *Conversation, toModel bool) (*engine.Decision, error) {
	if c.refusal != nil && !x.onlyMonitors() {
		return nil, c.refusal
	}
	values, t, position := slices.Clip(c.skipped), &x.answered, guardrail.Output
	if toModel {
		t, position = &x.asked, guardrail.Input
	}
	for _, part := range c.Extras {
		if toModel && x.plan.Conversation == nil && x.shadow == nil && isParameter(part) && !IsPlain(part.Value) {
			values = append(values, part.Value)
		}
	}
	if len(values) == 0 {
		return nil, nil
	}
	var report engine.Report
	for _, value := range values {
		report.Unchecked = append(report.Unchecked, engine.Unchecked{Path: safePointer(value), Reason: unreadReason})
	}
	if t.Add(report); x.plan.OnUnchecked == "" || x.onlyMonitors() {
		telemetry.FromContext(ctx).Record(ctx, x.allowed(position, report))
		return nil, nil
	}

	j := job{req: x.Request, steps: []plan.Step{readsNothing(position)}}
	var err error
	if j.req.Content, err = contentOf(values...); err != nil {
		return nil, err
	}
	j.req.Position = position
	decision, err := x.run(ctx, j)
	t.Add(engine.Report{Breached: decision.Breached, Warnings: decision.Warnings})
	if err != nil || decision.Verdict == engine.Allow {
		return nil, err
	}
	return &decision, nil
}

// isParameter reports whether an extra is one that only an agent that is set up for conversations reads.
func isParameter(extra *Part) bool {
	return extra.Kind == Setting || isReadBeside(extra)
}

// readsNothing is a step that leaves all its content unchecked, so that the engine applies on_unchecked.
func readsNothing(position guardrail.Position) plan.Step {
	result := guardrail.Scored(nil)
	result.Gaps = []guardrail.Gap{{Reason: unreadReason}}
	return fixedStep("unread", position, plan.Warn, result)
}

// safePointer returns a value's JSON Pointer, with * for each key that may itself be text.
func safePointer(value *jsontree.Node) string {
	hidden := map[*jsontree.Node]bool{}
	for n := value; n != nil; n = n.Parent() {
		hidden[n] = !IsWord(n.Name())
	}
	return value.Pointer(hidden)
}

// IsWord reports whether text is spelt as a programmer's name for a field or a constant is.
func IsWord(text string) bool {
	const longest, mostDigits, mostCapitals = 48, 4, 6
	digits, capitals := 0, 0
	for _, c := range []byte(text) {
		switch {
		case '0' <= c && c <= '9':
			digits++
		case 'A' <= c && c <= 'Z':
			capitals++
		case (c < 'a' || c > 'z') && c != '_' && c != '-' && c != '.' && c != '$':
			return false
		}
	}
	return len(text) <= longest && digits <= mostDigits && capitals <= mostCapitals
}

// IsPlain reports whether a value holds only such names, punctuation, and numbers too short to identify anyone.
func IsPlain(value *jsontree.Node) bool {
	const longestNumber, longestToken = 6, 16
	switch text := value.Text(); value.Kind() {
	case '0':
		whole, _, _ := strings.Cut(value.Raw(), ".")
		return len(whole) <= longestNumber
	case '"':
		// The second is for a stop sequence, such as "\nUser:" or "<|im_end|>".
		return IsWord(text) || len(text) <= longestToken && IsWord(strings.Trim(text, jsontree.Space+"<|>/#:*=`\"[]{}"))
	default:
		return !slices.ContainsFunc(value.Children(), func(n *jsontree.Node) bool { return !IsWord(n.Name()) || !IsPlain(n) })
	}
}
