package project

import (
	"context"
	"slices"
	"strings"

	"handrail/shared/guardrail"
	"handrail/shared/health"
	"handrail/shared/policy/aml"
	"handrail/shared/policy/roster"
	"handrail/shared/transport"
)

// noteReferred remembers the guardrails that loading has wired, which are
// those that the project's files refer to.
func (p *Project) noteReferred() {
	for d := range p.checks {
		p.referred = append(p.referred, d.ID)
	}
}

// CheckHealth answers the scheduled event: it probes [Project.Targets], and
// opens and closes their breakers.
func (p *Project) CheckHealth(ctx context.Context, _ []byte) ([]byte, error) {
	return guardrail.Marshal(health.Check(ctx, p.Targets()))
}

// Targets returns what checks depend on, sorted: the table, the providers, and
// the remote guardrails that are in use or are among also.
func (p *Project) Targets(also ...string) []health.Target {
	var targets []health.Target
	for _, d := range p.remotesInUse(also) {
		targets = append(targets, p.target(d))
	}
	for _, provider := range p.Providers() {
		if provider.Remote() {
			targets = append(targets, providerTarget(provider))
		}
	}
	if p.table != nil {
		targets = append(targets, health.Target{Name: "table", Probe: p.table.Probe})
	}
	slices.SortFunc(targets, func(a, b health.Target) int { return strings.Compare(a.Name, b.Name) })
	return targets
}

// remotesInUse returns the project's own remote guardrails, the shipped ones
// that it refers to, and one for each deployed function that those leave out.
func (p *Project) remotesInUse(also []string) []*aml.Definition {
	used := slices.Concat(also, p.referred)
	definitions := p.Definitions()
	for _, d := range definitions {
		if !d.Shipped && !d.Disabled() {
			used = append(used, d.ID, d.FallbackID())
		}
	}

	var remotes []*aml.Definition
	covered, spare := map[string]bool{}, map[string]*aml.Definition{}
	for _, d := range definitions {
		function, own := d.Transport.OwnFunction()
		switch {
		case d.Transport == nil || d.Disabled():
		case slices.Contains(used, d.ID):
			remotes, covered[function] = append(remotes, d), true
		case own && transport.Own{Function: function}.Deployed() && (spare[function] == nil || d.ID == function+"-moderation"):
			spare[function] = d
		}
	}
	for function, d := range spare {
		if !covered[function] {
			remotes = append(remotes, d)
		}
	}
	return remotes
}

func providerTarget(provider *roster.Provider) health.Target {
	target := health.Target{Name: "provider/" + provider.Name, Breaker: provider.Breaker()}
	var err error
	if target.Guardrail, err = provider.Probe(); err != nil {
		target.Skip = "it cannot be called without a rule: " + err.Error()
	}
	return target
}

func (p *Project) target(d *aml.Definition) health.Target {
	spec := d.Spec(p.library.Secrets)
	target := health.Target{Name: stateName(d), Breaker: p.breaker(d)}
	if !slices.Contains(spec.ContentTypes, guardrail.Text) {
		target.Skip = "it reads no text, which is what a probe sends"
		return target
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	backend, _ := p.reach(d, spec)
	target.Guardrail = p.policy(d, "").Probe(guardrail.Scoped(spec, backend))
	return target
}
