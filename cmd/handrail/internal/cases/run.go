package cases

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"handrail/internal/dialect/messages"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
)

// unheld stands in for the review queue, which a test must not fill.
type unheld struct{}

func (unheld) Hold(context.Context, engine.Hold) (string, error) { return "not-held", nil }

// Run returns the ways in which the case fails.
func (c Case) Run(ctx context.Context, e engine.Engine) (failures []string) {
	e.Holder = unheld{}
	d, err := messages.Check(ctx, &e, c.Request)
	if err != nil {
		return []string{err.Error()}
	}
	fail := func(format string, args ...any) { failures = append(failures, fmt.Sprintf(format, args...)) }
	want := c.Expect
	if want.Decision != "" && want.Decision != string(d.Verdict) {
		fail("the decision is %s, not %s; breached: %v", d.Verdict, want.Decision, d.Breached)
	}
	if want.Breached != nil && !sameSet(d.Breached, *want.Breached) {
		fail("breached is %v, not %v", d.Breached, *want.Breached)
	}
	var reasons []string
	for _, entry := range d.Unchecked {
		reasons = append(reasons, entry.Reason)
	}
	if want.Unchecked != nil && !sameSet(reasons, *want.Unchecked) {
		fail("the reasons in unchecked are %v, not %v", reasons, *want.Unchecked)
	}

	released := d.Content
	if d.Messages != nil {
		released, _ = guardrail.ParseContent(d.Messages) // they came within the limits
	}
	if want.Content != nil {
		data, _ := guardrail.Marshal(jsonOf(want.Content, true)) // it came from YAML
		if content, err := guardrail.ParseContent(data); err != nil || !content.Equal(released) {
			fail("the content is %s, not %s", released.JSON(), data)
		}
	}
	holds := func(text string) bool {
		return slices.ContainsFunc(released.Fields(), func(f guardrail.Field) bool { return strings.Contains(f.Text, text) })
	}
	for _, text := range want.Contains {
		if !holds(text) {
			fail("%q is not in %s", text, released.JSON())
		}
	}
	for _, text := range want.Lacks {
		if holds(text) {
			fail("%q is still in %s", text, released.JSON())
		}
	}
	return failures
}

func sameSet(a, b []string) bool {
	set := func(list []string) []string { return slices.Compact(slices.Sorted(slices.Values(list))) }
	return slices.Equal(set(a), set(b))
}
