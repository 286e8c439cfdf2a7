package governance

import (
	"slices"

	"handrail/shared/plan"
	"handrail/shared/policy/roster"
	"handrail/shared/policy/rule"
	"handrail/shared/source"
)

// Set is a project's policies, of which at most one is active.
type Set struct {
	// Policies are in the order of their files' names.
	Policies []*Policy

	active    *Policy
	providers *roster.Roster
}

// Load reads and lints every policy, active or not. If chosen names one, that
// is the active one, whatever the files say.
func Load(folder *source.Folder, providers *roster.Roster, chosen string) *Set {
	s := &Set{providers: providers}
	var parts []sections
	for _, file := range folder.Take("policies", source.DataSuffixes(".policy")...) {
		p, sections := read(file)
		if p == nil {
			continue
		}
		if first := s.Find(p.Name); first != nil {
			p.node.At("name").Errorf("the policy %q is a duplicate: %s defines it too", p.Name, first.File)
		}
		s.Policies, parts = append(s.Policies, p), append(parts, sections)
	}

	choice := s.Find(chosen)
	for i, p := range s.Policies {
		if choice != nil {
			p.Active = p == choice
		}
		if p.Active && s.active != nil {
			p.node.At("active").Errorf("%s is active too, and a project has at most one active policy; choose with: handrail policy activate NAME", s.active.File)
		} else if p.Active {
			s.active = p
		}
		p.compile(parts[i], providers)
	}
	return s
}

// Find returns the policy with this name, or in the file of this name, or nil.
func (s *Set) Find(name string) *Policy {
	if i := slices.IndexFunc(s.Policies, func(p *Policy) bool { return p.Name == name || p.stem == name }); i >= 0 {
		return s.Policies[i]
	}
	return nil
}

// LintAgents reports a policy whose scope is not among the project's agents.
func (s *Set) LintAgents(agents []string) {
	for _, p := range s.Policies {
		if p.AgentDefID != "" && !slices.Contains(agents, p.AgentDefID) {
			p.node.At("agentDefId").Errorf("unknown agent %q, so the policy would apply to nothing%s", p.AgentDefID, source.Suggest(p.AgentDefID, agents))
		}
	}
}

// CompilerFor returns what compiles an agent's own rules: under the active
// policy's settings, unless that only monitors or is for another agent.
func (s *Set) CompilerFor(agentID string) rule.Compiler {
	if s.active.covers(agentID) && !s.active.Monitor {
		return s.active.compiler
	}
	return rule.Compiler{Roster: s.providers}
}

// Apply returns an agent's plan with the active policy's steps after its own.
func (s *Set) Apply(own *plan.Plan) *plan.Plan {
	p := s.active
	if own == nil || !p.covers(own.AgentID) {
		return own
	}
	governed := *own
	governed.Steps = slices.Concat(own.Steps, p.Steps)
	if !p.Monitor {
		governed.RunAll = p.settings.EarlyTermination != nil && !*p.settings.EarlyTermination
		governed.OnUnchecked = stricter(own.OnUnchecked, p.settings.OnUnchecked)
		governed.ReportViolation, governed.Fallbacks = true, p.fallbacks
	}
	return &governed
}

func stricter(a, b plan.Action) plan.Action {
	order := []plan.Action{"", plan.Warn, plan.Escalate, plan.Block}
	return order[max(slices.Index(order, a), slices.Index(order, b))]
}
