package engine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// unnamed says why step may have been meant for req and did not run, or "".
func unnamed(step *plan.Step, req guardrail.Request) (reason string) {
	switch {
	case !slices.Contains(step.Positions, req.Position):
		return ""
	case len(step.Features) > 0 && req.Feature == "":
		return reasonNoFeature
	case step.Tool != "" && req.Tool == "":
		return reasonNoTool
	default:
		return ""
	}
}

// warnOfScope warns when the request's tool or feature is missing, or looks like a slip for one that has rules.
func (r *run) warnOfScope() {
	var tools, features []string
	for i := range r.plan.Steps {
		if step := &r.plan.Steps[i]; slices.Contains(step.Positions, r.req.Position) {
			if features = append(features, step.Features...); step.Tool != "" {
				tools = append(tools, step.Tool)
			}
		}
	}
	r.warnOfName("feature", r.req.Feature, features)
	r.warnOfName("tool", r.req.Tool, tools)
}

func (r *run) warnOfName(key, given string, known []string) {
	if len(known) == 0 || slices.Contains(known, given) {
		return
	}
	if given == "" {
		r.warn("", fmt.Sprintf("the request names no %q, so the checks for particular %ss did not run", key, key))
	} else if i := slices.IndexFunc(known, func(name string) bool { return isNear(given, name) }); i >= 0 {
		r.warn("", fmt.Sprintf("the checks for the %s %q did not run, because the request spells it another way",
			key, known[i]))
	}
}

func isNear(given, name string) bool {
	plain := func(name string) string {
		return strings.NewReplacer("_", "", "-", "", " ", "", ".", "").Replace(strings.ToLower(name))
	}
	given, name = plain(given), plain(name)
	return levenshtein.ComputeDistance(given, name) <= min(len(name)/4, 2)
}
