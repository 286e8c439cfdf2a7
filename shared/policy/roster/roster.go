// Package roster holds the providers that rules name: those in a project's
// providers/ folder, and the ready ones that need no file.
package roster

import (
	"maps"
	"slices"
	"strings"
	"time"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/resilience"
	"handrail/shared/source"
)

// Roster is a project's providers. It is safe for concurrent use once it is loaded.
type Roster struct {
	Backends []guardrail.Backend
	Secrets  guardrail.Secrets
	State    *resilience.State
	// Local keeps ready providers in process, though their function is deployed.
	Local bool
	// Guardrails are the AML definitions, which a rule may name as its provider.
	Guardrails Guardrails

	profiles map[string]*guardrail.SecretRef
	files    map[string]*Provider
	ready    map[string]*Provider
}

// Guardrails finds AML definitions.
type Guardrails interface {
	// Guardrail returns a guardrail under its invocation policy.
	Guardrail(id string) (plan.Check, error)
	IDs() []string
}

// Settings are how a policy has its checks run. The zero value is the defaults.
type Settings struct {
	// Timeouts of zero are no limit in process, 5 s for a model and 20 s for an LLM.
	LocalTimeout, ModelTimeout, LLMTimeout time.Duration
	// CacheTTL is how long a provider's answers are kept, if at all.
	CacheTTL time.Duration
	// Budget, if set, limits calls to providers.
	Budget *resilience.Budget
	// OnlyLinted marks the settings of rules that will not run.
	OnlyLinted bool
}

// Load reads and lints a project's auth profiles and providers.
func (r *Roster) Load(folder *source.Folder) {
	r.profiles, r.files, r.ready = map[string]*guardrail.SecretRef{}, map[string]*Provider{}, map[string]*Provider{}
	for _, file := range folder.Take("providers", source.DataSuffixes(".auth")...) {
		if _, taken := r.profiles[file.Stem]; taken {
			file.Add(1, 1, source.Error, "the auth profile %q is a duplicate: another file has that name", file.Stem)
		}
		r.profiles[file.Stem] = readProfile(file)
	}
	for _, file := range folder.Take("providers", source.DataSuffixes(".provider")...) {
		p := r.readProvider(file)
		for _, name := range slices.Compact([]string{p.Name, p.ID}) {
			if first := r.files[name]; first != nil {
				file.Add(1, 1, source.Error, "the provider %q is a duplicate: %s defines it too", name, first.File)
			} else if name != "" {
				r.files[name] = p
			}
		}
	}
}

// Providers returns the providers that have a file or that a rule in force names, sorted by name.
func (r *Roster) Providers() []*Provider {
	all := slices.AppendSeq(slices.Collect(maps.Values(r.files)), maps.Values(r.ready))
	slices.SortFunc(all, func(a, b *Provider) int { return strings.Compare(a.Name, b.Name) })
	return slices.DeleteFunc(slices.Compact(all), func(p *Provider) bool { return p.File == "" && !p.used })
}

// find returns the provider with this name or id, or nil.
func (r *Roster) find(name string) *Provider {
	if p := r.files[name]; p != nil {
		return p
	}
	a, ok := findAdapter(name)
	if !ok || !a.ready {
		return nil
	}
	if p := r.files[a.name]; p != nil {
		return p
	}
	if r.ready[a.name] == nil {
		p := r.newProvider(a.name)
		p.setAdapter(a)
		if !p.backend.Remote {
			p.DefaultThreshold = CalibratedThreshold
		}
		r.ready[a.name] = p
	}
	return r.ready[a.name]
}

func (r *Roster) backend(name string) guardrail.Backend {
	if i := slices.IndexFunc(r.Backends, func(b guardrail.Backend) bool { return b.Name == name }); i >= 0 {
		return r.Backends[i]
	}
	return guardrail.WithOptions(guardrail.Backend{Name: name}, func(guardrail.Spec, struct{}) (guardrail.Guardrail, error) {
		return nil, guardrail.Errorf(guardrail.Misconfigured, "this build has no check named %s", name)
	})
}

// Builtin returns a detector as a bare score guardrail. options are its
// x-handrail options, or nil.
func (r *Roster) Builtin(name string, options map[string]any) (guardrail.Guardrail, error) {
	return r.make(r.backend(name), nil, options)
}

// Toxicity returns the built-in toxicity scorer.
func (r *Roster) Toxicity() (guardrail.Guardrail, error) { return r.Builtin(toxicityBackend, nil) }

// InProcess makes a step's check of a guardrail that calls nobody.
func (s Settings) InProcess(id, backend string, g guardrail.Guardrail) plan.Check {
	streamer, _ := g.(guardrail.Streamer)
	if s.LocalTimeout > 0 {
		g = resilience.Timeout(g, s.LocalTimeout)
	}
	check := scoreCheck(id, backend, resilience.Builtin(TextScore(id), g))
	check.Streamer = streamer
	return check
}

func scoreCheck(id, backend string, g guardrail.Guardrail) plan.Check {
	spec := TextScore(id)
	return plan.Check{ID: id, Backend: backend, ResultType: spec.ResultType, ContentTypes: spec.ContentTypes, Guardrail: g}
}

// TextScore returns the spec of every rule's guardrail.
func TextScore(id string) guardrail.Spec {
	return guardrail.Spec{ID: id, ResultType: guardrail.Score, ContentTypes: []guardrail.ContentType{guardrail.Text}}
}
