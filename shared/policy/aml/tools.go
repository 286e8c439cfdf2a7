package aml

import (
	"context"
	"path"
	"slices"
	"strings"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/source"
)

// toolsRule names x-handrail.tools in a decision.
const toolsRule = "tool-allowed"

// toolNames is x-handrail.tools. A name may hold * for any run of characters.
type toolNames struct {
	// Allow, if set, lists the only tools that may be called.
	Allow   []string `json:"allow"`
	Deny    []string `json:"deny"`
	Message string   `json:"message"`
}

// addToolNames adds the step that blocks a call by its tool's name.
func (c *compiler) addToolNames(n *source.Node) {
	var t toolNames
	if n == nil || !n.DecodeStrictly(&t) {
		return
	}
	var conditions []string
	if t.Allow != nil {
		conditions = append(conditions, "the tool is none of "+strings.Join(t.Allow, ", "))
	}
	if t.Deny != nil {
		conditions = append(conditions, "the tool is one of "+strings.Join(t.Deny, ", "))
	}
	for _, name := range slices.Concat(n.Get("allow").AsList(), n.Get("deny").AsList()) {
		if _, err := path.Match(name.Text, ""); err != nil {
			name.Errorf("%q is not a tool's name or a pattern such as delete_*", name.Text)
		}
	}
	c.plan.Steps = append(c.plan.Steps, plan.Step{
		Check: plan.Check{
			ID: toolsRule, Backend: "built-in list", Guardrail: t,
			ResultType: guardrail.Score, ContentTypes: []guardrail.ContentType{guardrail.Text},
		},
		Origin: n.String(), Positions: []guardrail.Position{guardrail.ToolInput}, CallsOnly: true,
		Trigger: plan.AtSeverity(guardrail.MaxSeverity), Condition: strings.Join(conditions, ", or "),
		Action: plan.Block, Message: t.Message,
	})
}

func (t toolNames) Check(_ context.Context, req guardrail.Request) (guardrail.Result, error) {
	if req.Tool == "" {
		return guardrail.Result{}, guardrail.Errorf(guardrail.InvalidRequest, `the request names no "tool"`)
	}
	// Without this, * would stop at the slash in a name such as github/delete_repo.
	plain := func(name string) string { return strings.ReplaceAll(name, "/", " ") }
	allows := func(pattern string) bool {
		matched, _ := path.Match(plain(pattern), plain(req.Tool)) // lint has read the pattern
		return matched
	}
	denies := func(pattern string) bool {
		matched, _ := path.Match(strings.ToLower(plain(pattern)), strings.ToLower(plain(req.Tool)))
		return matched
	}
	score := 0.0
	if t.Allow != nil && !slices.ContainsFunc(t.Allow, allows) || slices.ContainsFunc(t.Deny, denies) {
		score = 1
	}
	return guardrail.Scored(map[string]float64{"tool": score}), nil
}
