package rule

import (
	"context"
	"slices"
	"strings"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/policy/internal/expr"
	"handrail/shared/source"
)

// lint reports the faults that lie between a rule's keys.
func (c compilation) lint() {
	if c.Kind == "" && !c.given("kind") {
		c.Node.Errorf("the rule %s needs a kind: one of input, output, both, tool_input, tool_output, handoff", c.Name)
	}
	if c.Action == "" && !c.given("action") {
		c.Node.Errorf("the rule %s needs an action: one of block, warn, redact, filter, fix, reask, escalate", c.Name)
	}
	bands := []string{string(plan.Low), string(plan.Medium), string(plan.High)}
	for _, band := range c.Node.Get(c.key("severity_actions")).Members() {
		if band.Key != nil && !slices.Contains(bands, strings.ToLower(band.Name())) {
			band.Key.Errorf("unknown severity %q; use low, medium or high%s", band.Name(), source.Suggest(band.Name(), bands))
		}
	}
	if c.Threshold != nil && c.at("threshold").Text == "0" {
		c.at("threshold").Warnf("threshold 0 always fires; use a number above 0, up to 1")
	}

	unused := func(key string, used bool, without string) {
		if c.given(key) && !used {
			c.at(key).Warnf("%s has no effect without %s; remove it", c.key(key), without)
		}
	}
	unused("fires_when", c.Check != "", "a check")
	unused("category", c.Provider != "", "a provider")
	unused("threshold", c.Provider != "" || c.LLMCheck != "", "a provider")
	if c.Action != "" {
		unused("fix_strategy", c.takes(plan.Fix), "the action fix")
		unused("fix_expression", c.takes(plan.Fix) && (c.FixStrategy == "" || c.FixStrategy == custom), "the action fix and the strategy custom")
		unused("max_reasks", c.takes(plan.Reask), "the action reask")
		unused("filter_min_length", c.takes(plan.Filter), "the action filter")
	}
}

// HasTest reports whether r says what to look for.
func (r Rule) HasTest() bool { return r.Check != "" || r.Provider != "" || r.LLMCheck != "" }

// lintCheck tries a check on harmless content, which catches one that was written the wrong way round.
func (c compilation) lintCheck(check *expr.Check) {
	if check.ReadsArgs && c.Kind != "" && c.Kind != string(guardrail.ToolInput) {
		c.at("check").Errorf("args is a tool call's arguments, so the rule %s needs kind: tool_input", c.Name)
		return
	}
	if c.FiresWhen != nil || check.Doubt != "" || !check.ReadsText && !check.ReadsArgs {
		return
	}
	content, _ := guardrail.TextContent("Thank you.") // within every limit
	harmless := "harmless text"
	if check.ReadsArgs {
		content, _ = guardrail.ParseContent([]byte("{}"))
		harmless = "a call of any other tool"
	}
	result, err := check.Check(context.Background(), guardrail.Request{Content: content, Position: Positions(c.Kind)[0]})
	if err == nil && result.Score > 0 && !slices.ContainsFunc(check.Bounds, func(b expr.Bound) bool { return b.Most < len("Thank you.") }) {
		c.at("check").Warnf("the rule %s fires on %s, because it fires when its check is %t; add %s: %t if the check "+
			"is the other way round, or %[4]s: %[3]t if that is meant", c.Name, harmless, check.FiresWhen, c.key("fires_when"), !check.FiresWhen)
	}
}
