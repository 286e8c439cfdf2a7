// Package wiring puts a remote backend behind its cache, breaker, budget, timeout and retries. AML definitions and the
// providers that rules name are both wired here, and differ only in the defaults below.
package wiring

import (
	"time"

	"handrail/shared/guardrail"
	"handrail/shared/resilience"
)

// When a score fires, if its rule does not say. Each was released with its format, and so stays.
// An AML call site must always say, and a guardrail that is run alone has [guardrail.DefaultThreshold].
const (
	// ProviderThreshold is for a remote provider, or any with a file, under an ABL rule or a policy.
	ProviderThreshold = 0.7
	// BuiltinThreshold is for a ready built-in or a guardrail's id under those. It is the least score of severity 5.
	BuiltinThreshold = 0.45
	// JudgeThreshold is where a language model's answer turns to yes.
	JudgeThreshold = 0.5
)

// How long a backend is given, and how often it is tried, if its file does not say.
const (
	DefinitionTimeout  = 500 * time.Millisecond
	DefinitionAttempts = 1

	ProviderTimeout  = 5 * time.Second
	JudgeTimeout     = 20 * time.Second
	ProviderAttempts = 2

	Backoff = 100 * time.Millisecond
)

// Policy is everything that stands between a step and its backend. A nil or zero part is left out.
type Policy struct {
	Timeout time.Duration
	Retries resilience.Retries
	Budget  *resilience.Budget
	// Cost is what one call takes from the budget.
	Cost     float64
	Breaker  *resilience.Breaker
	Caching  *resilience.Caching
	Recovery resilience.Recovery
}

// Wire returns backend as a step calls it. Every failure becomes a result.
func (p Policy) Wire(state *resilience.State, spec guardrail.Spec, backend guardrail.Guardrail) guardrail.Guardrail {
	g := p.Probe(resilience.Retry(backend, p.Retries))
	if p.Breaker != nil {
		g = p.Breaker.Wrap(g)
	}
	if p.Caching != nil {
		g = state.Cached(g, *p.Caching)
	}
	return resilience.Guard(spec, g, p.Recovery)
}

// Probe returns backend as a health check calls it: within its timeout and budget, with nothing to hide a fault.
func (p Policy) Probe(backend guardrail.Guardrail) guardrail.Guardrail {
	g := resilience.Timeout(backend, p.Timeout)
	if p.Budget != nil {
		g = p.Budget.Wrap(g, p.Cost)
	}
	return g
}
