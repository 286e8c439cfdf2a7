package engine

import (
	"strings"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// otherChange counts a rewrite that names no type, such as a fix.
const otherChange = "TEXT"

// countChanges adds a step's rewrite of before to the decision, by the type of what it replaced.
func (r *run) countChanges(step *plan.Step, action plan.Action, result guardrail.Result, before guardrail.Content) {
	changes := r.decision.Changes
	switch {
	case action == plan.Fix:
		changes[otherChange]++
	case len(result.Findings) > 0:
		for _, finding := range result.Findings {
			if action != plan.Cut || step.Trigger.Reaches(finding.Score) {
				changes[finding.Type]++
			}
		}
	case len(result.Locations) > 0:
		for _, location := range result.Locations {
			changes[location.Type]++
		}
	default:
		countNewMarkers(changes, before.JSON(), r.req.Content.JSON())
	}
}

// countNewMarkers is for a provider that returns its text with markers, and no findings.
func countNewMarkers(changes map[string]int, before, after string) {
	had, some := countMarkers(before), false
	for kind, count := range countMarkers(after) {
		if count > had[kind] {
			changes[kind], some = changes[kind]+count-had[kind], true
		}
	}
	if !some {
		changes[otherChange]++
	}
}

func countMarkers(text string) map[string]int {
	const longestType = 48
	counts := map[string]int{}
	for _, rest := range strings.Split(text, "[")[1:] {
		kind, _, closed := strings.Cut(rest[:min(len(rest), longestType)], "]")
		if closed && kind != "" && strings.Trim(kind, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_") == "" {
			counts[kind]++
		}
	}
	return counts
}
