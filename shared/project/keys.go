package project

import (
	"context"
	"slices"
	"strings"

	"handrail/shared/guardrail"
	"handrail/shared/health"
	"handrail/shared/policy/aml"
)

// KeyTargets returns a probe for each built-in in use that masks with a key. Without its key, it would block every request.
func (p *Project) KeyTargets() (targets []health.Target) {
	for _, id := range slices.Compact(slices.Sorted(slices.Values(p.referred))) {
		d := p.library.Get(id)
		if d == nil || d.Transport != nil || d.Local == nil || !needsKey(d) {
			continue
		}
		targets = append(targets, health.Target{Name: stateName(d), Probe: func(ctx context.Context) error {
			_, err := d.Local.Check(ctx, guardrail.Request{Content: guardrail.PlainContent("")})
			return err
		}})
	}
	return targets
}

func needsKey(d *aml.Definition) bool {
	return strings.EqualFold(d.Operator(), "reversible") || strings.EqualFold(d.Operator(), "hash")
}
