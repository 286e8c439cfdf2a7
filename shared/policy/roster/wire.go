package roster

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"sync"
	"time"

	"handrail/internal/wiring"
	"handrail/normalize"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/resilience"
	"handrail/shared/transport"
)

// check returns p as one rule asks it, inside its retries, timeout, budget, breaker and cache.
func (p *Provider) check(id, category string, asked map[string]any, s Settings) (plan.Check, error) {
	g, where, err := p.reach(asked)
	if err != nil {
		return plan.Check{}, err
	}
	if !s.OnlyLinted {
		p.used, p.budget = true, cmp.Or(p.budget, s.Budget)
	}
	if !p.Remote() {
		return s.InProcess(id, "built-in "+p.backend.Name, g), nil
	}

	policy := p.policy(s)
	if s.CacheTTL > 0 {
		policy.Caching = &resilience.Caching{TTL: s.CacheTTL, Config: []any{p.Name, p.text, where, asked}}
	}
	standIn := TextScore(id)
	policy.Recovery.Spent = resilience.Fallback{
		Guardrail: resilience.Guard(standIn, p.standIn(category), policy.Recovery), ContentTypes: standIn.ContentTypes, Warn: true,
	}
	backend := fmt.Sprintf("%s %s, within %d ms", p.Name, where, policy.Timeout.Milliseconds())
	check := scoreCheck(id, backend, policy.Wire(p.roster.State, TextScore(id), g))
	check.Remote = true
	return check, nil
}

// policy returns what stands around p. With no budget in the settings, it still reports what p costs.
func (p *Provider) policy(s Settings) wiring.Policy {
	timeout := cmp.Or(s.ModelTimeout, wiring.ProviderTimeout)
	if p.backend.Name == judgeBackend {
		timeout = cmp.Or(s.LLMTimeout, wiring.JudgeTimeout)
	}
	return wiring.Policy{
		Timeout: timeout, Breaker: p.Breaker(), Recovery: resilience.FailClosed(),
		Budget: cmp.Or(s.Budget, p.roster.State.Budget("unlimited", resilience.Limits{})), Cost: p.CostPerCall,
		Retries: resilience.Retries{
			MaxAttempts: p.Retry.MaxAttempts, Backoff: time.Duration(p.Retry.BackoffMS) * time.Millisecond, Growth: p.Retry.BackoffStrategy,
		},
	}
}

// reach returns what answers for p, and says where that is.
func (p *Provider) reach(asked map[string]any) (_ guardrail.Guardrail, where string, _ error) {
	local, err := p.make(asked)
	function := transport.Own{Function: p.backend.Name}
	if err != nil || !p.Remote() || p.own || p.roster.Local || !function.Deployed() {
		return local, "in process", err
	}
	ask, err := json.Marshal(p.with(asked))
	return transport.Asking(TextScore("provider/"+p.Name), function, ask), "by function " + function.Function, err
}

// standIn returns the nearest built-ins, which answer for p while the budget is spent.
func (p *Provider) standIn(category string) guardrail.Guardrail {
	names := []string{toxicityBackend, harmBackend}
	switch {
	case normalize.Within(category, normalize.PII):
		names = []string{piiBackend}
	case normalize.Within(category, normalize.PromptInjection):
		names = []string{injectionBackend}
	case category == "" && p.backend.Name == string(normalize.Lakera):
		names = append(names, injectionBackend)
	}
	builtins := make([]func() (guardrail.Guardrail, error), len(names))
	for i, name := range names {
		builtins[i] = sync.OnceValues(func() (guardrail.Guardrail, error) { return p.roster.Builtin(name, nil) })
	}

	return guardrail.Func(func(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
		scores := map[string]float64{}
		for _, made := range builtins {
			builtin, err := made()
			if err != nil {
				return guardrail.Result{}, err
			}
			result, err := builtin.Check(ctx, req)
			if err != nil {
				return guardrail.Result{}, err
			}
			maps.Copy(scores, result.Scores)
		}
		return guardrail.Scored(scores), nil
	})
}
