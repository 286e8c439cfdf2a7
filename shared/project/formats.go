package project

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"handrail/shared/plan"
	"handrail/shared/policy/abl"
	"handrail/shared/policy/classifier"
	"handrail/shared/policy/governance"
	"handrail/shared/policy/roster"
	"handrail/shared/source"
)

// definitions is the project as the roster sees it.
type definitions struct{ *Project }

func (d definitions) IDs() []string { return d.library.IDs() }

// loadPolicies reads the providers that rules name, and the policies.
func (p *Project) loadPolicies(folder *source.Folder) {
	p.roster = &roster.Roster{
		Backends: p.library.Backends, Secrets: p.library.Secrets, State: p.state, Local: p.options.Local, Guardrails: definitions{p},
	}
	p.roster.Load(folder)
	p.policies = governance.Load(folder, p.roster, cmp.Or(p.options.activating, governance.Switching(p.options.Dir)))
}

// compileAgent reads an agent in whichever format its file's name says. It
// returns nil if the file cannot be read.
func (p *Project) compileAgent(file *source.File) *plan.Plan {
	switch file.Suffix {
	case abl.Suffix:
		return abl.Compile(file, p.policies.CompilerFor(file.Stem))
	case classifier.Suffix:
		return classifier.Compile(file, p.policies.CompilerFor(file.Stem))
	default:
		return p.library.Compile(file, p.check)
	}
}

// applyPolicy adds the active policy to every agent that it covers.
func (p *Project) applyPolicy() {
	p.policies.LintAgents(p.Agents())
	for id, own := range p.plans {
		p.plans[id] = sync.OnceValue(func() *plan.Plan {
			governed := *p.policies.Apply(own())
			if p.options.Monitor {
				governed.Steps = slices.Clone(governed.Steps)
				governed.Monitor()
			}
			return &governed
		})
	}
}

// Policies returns every policy, active or not.
func (p *Project) Policies() []*governance.Policy { return p.policies.Policies }

// Providers returns the providers that have a file or that a rule in force names.
func (p *Project) Providers() []*roster.Provider { return p.roster.Providers() }

// Activate makes a policy the project's only active one, and returns the
// project as it then is. It changes nothing if that project would not load.
func Activate(options Options, name string) (*Project, error) {
	options.activating = name
	p, diagnostics := Load(options)
	if err := diagnostics.Err(); err != nil {
		return nil, err
	}
	chosen := p.policies.Find(name)
	if chosen == nil {
		var names []string
		for _, policy := range p.Policies() {
			names = append(names, policy.Name)
		}
		return nil, fmt.Errorf("unknown policy %q: there is no policies/%[1]s.policy.yaml%s", name, source.Suggest(name, names))
	}
	return p, p.policies.Activate(options.Dir, chosen)
}
