// Package rule compiles the rules that ABL and project policies share: a test
// of up to three tiers, and what to do when it fires.
package rule

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/policy/internal/expr"
	"handrail/shared/policy/roster"
	"handrail/shared/provider/judge"
	"handrail/shared/source"
)

// maxRules is the most rules that one file may hold.
const maxRules = 1000

// What a rule has unless it says otherwise.
const (
	DefaultMaxReasks = 2
	DefaultInterval  = "sentence"
	defaultPriority  = 100
)

// Rule is one rule as it was written. Its tags are ABL's keys; a format with
// other keys decodes into a struct of the same fields, and converts.
type Rule struct {
	Kind            string                 `json:"kind,omitempty" enum:"input,output,both,tool_input,tool_output,handoff"`
	Check           string                 `json:"check,omitempty"`
	FiresWhen       *bool                  `json:"fires_when,omitempty"`
	Provider        string                 `json:"provider,omitempty"`
	Category        string                 `json:"category,omitempty"`
	Threshold       *float64               `json:"threshold,omitempty" min:"0" max:"1"`
	LLMCheck        string                 `json:"llm_check,omitempty"`
	Action          plan.Action            `json:"action,omitempty" enum:"block,warn,redact,filter,fix,reask,escalate"`
	SeverityActions map[string]plan.Action `json:"severity_actions,omitempty" enum:"block,warn,redact,filter,fix,reask,escalate"`
	Message         string                 `json:"message,omitempty"`
	Priority        *int                   `json:"priority,omitempty"`
	FixStrategy     string                 `json:"fix_strategy,omitempty" enum:"truncate,strip_html,redact_pii,normalize,custom"`
	FixExpression   string                 `json:"fix_expression,omitempty"`
	MaxReasks       *int                   `json:"max_reasks,omitempty" min:"0" max:"100"`
	FilterMinLength *int                   `json:"filter_min_length,omitempty" min:"0"`
}

// Written is a rule and where it is.
type Written struct {
	Rule
	Name      string
	Streaming plan.Streaming
	Node      *source.Node
}

// Compiler makes steps of rules.
type Compiler struct {
	Roster    *roster.Roster
	Settings  roster.Settings
	OnFailure plan.FailMode
	// CamelCase says that the file spells fix_strategy as fixStrategy.
	CamelCase bool
}

// Compile lints rules and returns their steps, by priority and then in the given order.
func (c Compiler) Compile(rules []Written) []plan.Step {
	if len(rules) > maxRules {
		rules[maxRules].Node.Errorf("the file has more than the limit of %d rules", maxRules)
		return nil
	}
	priority := func(w Written) int { return *cmp.Or(w.Priority, new(defaultPriority)) }
	var steps []plan.Step
	for _, w := range slices.SortedStableFunc(slices.Values(rules), func(a, b Written) int { return priority(a) - priority(b) }) {
		steps = append(steps, compilation{c, w}.steps()...)
	}
	return steps
}

// Positions returns where a rule of this kind applies.
func Positions(kind string) []guardrail.Position {
	if kind == "both" {
		return []guardrail.Position{guardrail.Input, guardrail.Output}
	}
	return []guardrail.Position{guardrail.Position(kind)}
}

// compilation is the compiling of one rule.
type compilation struct {
	Compiler
	Written
}

// test is one tier of a rule.
type test struct {
	roster.Scorer
	condition string
	// check is set for a CEL check.
	check *expr.Check
}

// key spells an ABL key as the file does.
func (c compilation) key(name string) string {
	words := strings.Split(name, "_")
	if !c.CamelCase {
		return name
	}
	for i, word := range words[1:] {
		words[i+1] = strings.ToUpper(word[:1]) + word[1:]
	}
	return strings.Join(words, "")
}

func (c compilation) at(key string) *source.Node { return c.Node.At(c.key(key)) }

func (c compilation) given(key string) bool { return c.Node.Get(c.key(key)) != nil }

// steps returns a step for each tier, the cheapest first.
func (c compilation) steps() []plan.Step {
	c.lint()
	var steps []plan.Step
	for _, t := range c.tests() {
		step := plan.Step{
			Check: t.Check, Trigger: t.Trigger, Condition: t.condition, Origin: cmp.Or(c.Node.Key, c.Node).String(),
			Positions: Positions(c.Kind), Action: c.Action, OnFailure: c.OnFailure, Message: c.Message,
			MaxReasks: *cmp.Or(c.MaxReasks, new(DefaultMaxReasks)), Target: plan.DefaultTarget, Streaming: c.Streaming,
		}
		for band, action := range c.SeverityActions {
			if step.SeverityActions == nil {
				step.SeverityActions = map[plan.Band]plan.Action{}
			}
			step.SeverityActions[plan.Band(strings.ToLower(band))] = action
		}
		r := repairer{test: t, spans: t.check != nil || t.Streamer != nil, minLength: *cmp.Or(c.FilterMinLength, new(0))}
		if c.takes(plan.Fix) {
			r.fix = c.fix(t)
		}
		if t.check != nil && t.check.ReadsArgs {
			step.CallsOnly, step.OnFailure = true, plan.FailClosed
		}
		step.Repair = r.repair
		c.setStreamer(&step, t)
		steps = append(steps, step)
	}
	return steps
}

// takes reports whether the rule can take one of the actions.
func (c compilation) takes(actions ...plan.Action) bool {
	for _, action := range c.SeverityActions {
		if slices.Contains(actions, action) {
			return true
		}
	}
	return slices.Contains(actions, c.Action)
}

func (c compilation) tests() []test {
	var tests []test
	if c.Check != "" {
		if t, ok := c.celTest(); ok {
			tests = append(tests, t)
		}
	}
	judged := c.LLMCheck != "" && c.Roster.IsLLM(c.Provider)
	if c.Provider != "" && !judged {
		ask := roster.Ask{ID: c.Name, Provider: c.Provider, Category: c.Category, Threshold: c.Threshold, Grounded: c.grounded()}
		if scorer, ok := c.Scorer(ask, c.Node); ok {
			tests = append(tests, test{Scorer: scorer})
		}
	}
	if c.LLMCheck != "" {
		ask := roster.Ask{ID: c.Name, Criteria: []judge.Criterion{{Name: c.Name, Question: c.LLMCheck}}, Grounded: c.grounded()}
		if judged {
			ask.Provider = c.Provider
		}
		if judged || c.Provider == "" {
			ask.Threshold = c.Threshold
		}
		if scorer, ok := c.Scorer(ask, c.Node); ok {
			tests = append(tests, test{Scorer: scorer, condition: fmt.Sprintf("a language model answers yes to %q", c.LLMCheck)})
		}
	}
	return tests
}

// grounded reports whether the rule compares the text with the request's context, as ABL's factual_grounding does.
func (c compilation) grounded() bool {
	words := strings.FieldsFunc(strings.ToLower(c.Name+" "+c.Category), func(r rune) bool { return r < 'a' || r > 'z' })
	return slices.ContainsFunc(words, func(word string) bool { return word == "grounding" || word == "grounded" || word == "groundedness" })
}

// Scorer returns what answers ask, or reports the fault at its key in n.
func (c Compiler) Scorer(ask roster.Ask, n *source.Node) (roster.Scorer, bool) {
	scorer, err := c.Roster.Scorer(ask, c.Settings)
	if bad, ok := errors.AsType[*guardrail.OptionError](err); ok {
		n.At(bad.Path).Errorf("%s", bad.Message)
	} else if !errors.Is(err, roster.ErrReported) {
		n.Blame(err)
	}
	return scorer, err == nil
}

func (c compilation) expressions() expr.Compiler { return expr.Compiler{Toxicity: c.Roster.Toxicity} }

func (c compilation) celTest() (test, bool) {
	check, err := c.expressions().Check(c.Check, c.FiresWhen)
	if err != nil {
		c.blame("check", err)
		return test{}, false
	}
	if check.Doubt != "" {
		c.at("check").Warnf("%s", strings.ReplaceAll(check.Doubt, "fires_when", c.key("fires_when")))
	}
	t := test{check: check, condition: fmt.Sprintf("`%s` is %t", strings.Join(strings.Fields(c.Check), " "), check.FiresWhen)}
	t.Check, t.Trigger = c.Settings.InProcess(c.Name, "CEL", check), plan.Trigger{Threshold: expr.LeastScore}
	if check.ReadsArgs || !check.ReadsText && c.Kind == string(guardrail.ToolInput) {
		t.Guardrail = check // not wrapped, since the wrapper skips a call that has no text in it
	}
	c.lintCheck(check)
	if check.Scanner != nil {
		t.Streamer = scanning(c.Name, check.Scanner)
	}
	return t, true
}

// blame reports an expression's faults, each at its place in the value of key.
func (c compilation) blame(key string, err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, each := range joined.Unwrap() {
			c.blame(key, each)
		}
		return
	}
	at := c.at(key)
	if fault, ok := errors.AsType[*expr.Error](err); ok {
		at = at.Inside(fault.Offset)
	}
	at.Errorf("%s of %s: %s", c.key(key), c.Name, strings.ReplaceAll(err.Error(), "fires_when", c.key("fires_when")))
}
