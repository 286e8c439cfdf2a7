// Package project loads a project folder, in every policy format, and wires
// its guardrails to their backends. A Project is the engine's registry.
package project

import (
	"maps"
	"slices"
	"sync"

	"handrail/shared/catalog"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/internal/document"
	"handrail/shared/plan"
	"handrail/shared/policy/abl"
	"handrail/shared/policy/aml"
	"handrail/shared/policy/classifier"
	"handrail/shared/policy/governance"
	"handrail/shared/policy/roster"
	"handrail/shared/secret"
	"handrail/shared/source"
)

// Options say which project to load, and how.
type Options struct {
	// Dir is the project folder. If empty, only what ships is loaded.
	Dir string
	// Drafts stand in for files, by their paths in Dir, such as "agents/a.abl".
	Drafts map[string][]byte
	// Local runs Handrail's own functions in process, in place of their ARNs.
	Local bool
	// Monitor makes every agent record what it would do, and apply nothing.
	Monitor bool
	// Backends add to the catalog's, and win on the same name.
	Backends []guardrail.Backend

	// activating is the policy to take as the active one.
	activating string
}

// Project is a folder's definitions and agents over the shipped ones. It is
// safe for concurrent use.
type Project struct {
	options  Options
	library  *aml.Library
	roster   *roster.Roster
	policies *governance.Set
	stateful
	plans map[string]func() *plan.Plan

	mu     sync.Mutex
	checks map[*aml.Definition]plan.Check
}

// Load reads and lints a project. It does no I/O beyond reading the files. If
// the diagnostics hold an error, the project is nil.
func Load(options Options) (*Project, source.Diagnostics) {
	var report source.Report
	folder := source.Open(options.Dir, &report)
	folder.Overlay(options.Drafts)
	p := &Project{
		options:  options,
		library:  &aml.Library{Backends: slices.Concat(options.Backends, catalog.Backends()), Secrets: new(secret.Store)},
		stateful: newStateful(),
		plans:    map[string]func() *plan.Plan{},
		checks:   map[*aml.Definition]plan.Check{},
	}
	p.library.Load(folder.Take("guardrails", aml.DefinitionSuffix))
	p.loadPolicies(folder)
	p.library.Rules = func(agentID string, named []*source.Node) []plan.Step {
		return abl.CompileRules(named, p.policies.CompilerFor(agentID))
	}
	p.loadAgents(folder, &report)
	p.applyPolicy()
	folder.ReportRest()
	p.noteReferred()

	diagnostics := report.Diagnostics()
	if diagnostics.Err() != nil {
		return nil, diagnostics
	}
	return p, diagnostics
}

func (p *Project) loadAgents(folder *source.Folder, report *source.Report) {
	definedIn := map[string]string{}
	for _, file := range folder.Take("agents", aml.AgentSuffix, abl.Suffix, classifier.Suffix) {
		compiled := p.compileAgent(file)
		if compiled == nil || compiled.AgentID == "" {
			continue
		}
		if first, taken := definedIn[compiled.AgentID]; taken {
			file.Add(1, 1, source.Error, "agent_id %q is a duplicate: %s defines it too", compiled.AgentID, first)
		}
		definedIn[compiled.AgentID] = file.Path
		p.plans[compiled.AgentID] = func() *plan.Plan { return compiled }
	}
	p.loadShippedAgents(report)
}

// Plan returns an agent's plan.
func (p *Project) Plan(agentID string) (*plan.Plan, error) {
	if compiled := p.plans[agentID]; compiled != nil {
		return compiled(), nil
	}
	return nil, guardrail.Errorf(guardrail.InvalidRequest, "unknown agent %.64q%s", agentID, source.Suggest(agentID, p.Agents()))
}

// Guardrail returns a guardrail under its invocation policy.
func (p *Project) Guardrail(id string) (plan.Check, error) {
	d, err := p.library.Find(id)
	if err != nil {
		return plan.Check{}, err
	}
	return p.check(d), nil
}

// Agents returns the agents' ids, sorted.
func (p *Project) Agents() []string { return slices.Sorted(maps.Keys(p.plans)) }

// Definitions returns every guardrail's definition, sorted by id.
func (p *Project) Definitions() []*aml.Definition {
	var definitions []*aml.Definition
	for _, id := range p.library.IDs() {
		definitions = append(definitions, p.library.Get(id))
	}
	return definitions
}

// Engine returns an engine over p, set up from the process's settings.
func (p *Project) Engine() (*engine.Engine, error) {
	threshold, err := guardrail.ThresholdSetting()
	if err != nil {
		return nil, err
	}
	e := &engine.Engine{Registry: p, Threshold: threshold, Documents: document.Read}
	return e, p.addState(e)
}
