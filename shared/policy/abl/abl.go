// Package abl reads the GUARDRAILS: block of an ABL agent, and compiles it to
// a plan. The rest of the file is the agent's runtime's.
package abl

import (
	"cmp"
	"strings"

	"handrail/shared/plan"
	"handrail/shared/policy/rule"
	"handrail/shared/source"
)

// Suffix ends the name of an ABL file.
const Suffix = ".abl"

// Rule is one entry of the block, with only the keys that were written.
type Rule struct {
	Name string `json:"name"`
	Properties
}

// Properties are the keys under a rule's name.
type Properties struct {
	rule.Rule
	Streaming          *bool  `json:"streaming,omitempty"`
	StreamingInterval  string `json:"streaming_interval,omitempty" enum:"token,sentence,chunk_size"`
	StreamingChunkSize int    `json:"streaming_chunk_size,omitempty" min:"1" max:"10000"`
}

// Compile lints agents/<agent_id>.abl and returns its plan, or nil if the file is empty.
func Compile(file *source.File, compiler rule.Compiler) *plan.Plan {
	if strings.TrimSpace(file.Text) == "" {
		file.Add(1, 1, source.Error, "the file is empty: it needs a GUARDRAILS: block")
		return nil
	}
	compiled := &plan.Plan{AgentID: file.Stem, Steps: CompileRules(readRules(file), compiler)}
	applyDirectives(file, compiled)
	return compiled
}

// CompileRules lints rules that each stand under their name, as in a GUARDRAILS: block, and returns their steps.
func CompileRules(named []*source.Node, compiler rule.Compiler) []plan.Step {
	var rules []rule.Written
	for _, n := range named {
		p, decoded := decode(n)
		w := rule.Written{Rule: withTemplate(n.Name(), p.Rule), Name: n.Name(), Node: n}
		w.Streaming = plan.Streaming{
			Enabled: p.Streaming != nil && *p.Streaming, Interval: cmp.Or(p.StreamingInterval, rule.DefaultInterval), ChunkSize: p.StreamingChunkSize,
		}
		if !w.HasTest() && decoded {
			n.Errorf("the rule %s has no check, provider or llm_check, and is not a template%s", n.Name(), source.Suggest(n.Name(), templateNames()))
		}
		if n.Kind == source.Map || decoded && w.HasTest() {
			rules = append(rules, w)
		}
	}
	return compiler.Compile(rules)
}

func decode(n *source.Node) (p Properties, ok bool) {
	if n.Kind == source.Null {
		return p, true
	}
	var aliases struct {
		Message     string `json:"msg"`
		Description string `json:"description"`
	}
	ok = n.Decode(&p, &aliases)
	p.Message = cmp.Or(p.Message, aliases.Message)
	return p, ok
}

// applyDirectives reads comments such as "# handrail: monitor". They are comments so
// that the agent's own runtime still reads the file.
func applyDirectives(file *source.File, compiled *plan.Plan) {
	for i, line := range strings.Split(file.Text, "\n") {
		switch directive := directiveOf(line); directive {
		case "":
		case "monitor":
			compiled.Monitor()
		case "on_unchecked=warn", "on_unchecked=block", "on_unchecked=escalate":
			compiled.OnUnchecked = plan.Action(strings.TrimPrefix(directive, "on_unchecked="))
		default:
			file.Add(i+1, 1, source.Warning, `the only comments that Handrail acts on are "# handrail: monitor" `+
				`and "# handrail: on_unchecked=block" (or warn, or escalate)`)
		}
	}
}

func directiveOf(line string) string {
	comment, isComment := strings.CutPrefix(strings.TrimSpace(line), "#")
	if _, word, _ := strings.Cut(comment, ":"); isComment && strings.EqualFold(keyOf(comment), "handrail") && len(strings.Fields(word)) == 1 {
		return strings.ToLower(strings.TrimSpace(word))
	}
	return ""
}

func isDirective(line string) bool { return directiveOf(line) != "" }
