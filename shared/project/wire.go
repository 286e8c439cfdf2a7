package project

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"handrail/internal/wiring"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/policy/aml"
	"handrail/shared/resilience"
	"handrail/shared/transport"
)

// check returns d under its invocation policy. Every call site shares it.
func (p *Project) check(d *aml.Definition) plan.Check {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.wire(d)
}

func (p *Project) wire(d *aml.Definition) plan.Check {
	if c, wired := p.checks[d]; wired {
		return c
	}
	spec := d.Spec(p.library.Secrets)
	c := plan.Check{ID: d.ID, ResultType: spec.ResultType, ContentTypes: spec.ContentTypes, Remote: d.Transport != nil}
	p.checks[d] = c // ends a cycle of fallbacks, which lint reports

	if c.Remote {
		var backend guardrail.Guardrail
		backend, c.Backend = p.reach(d, spec)
		c.Backend += describePolicy(d)
		c.Guardrail = p.policy(d, c.Backend).Wire(p.state, spec, backend)
	} else {
		c.Backend = "built-in " + d.Extension.Check
		c.Streamer, _ = d.Local.(guardrail.Streamer)
		c.Guardrail = resilience.Builtin(spec, d.Local)
	}
	p.checks[d] = c
	return c
}

// policy returns what d asks for around its backend, which is named in words.
func (p *Project) policy(d *aml.Definition, backend string) wiring.Policy {
	retries := d.Invocation.RetryPolicy
	policy := wiring.Policy{
		Timeout: time.Duration(d.Invocation.TimeoutMS) * time.Millisecond,
		Retries: resilience.Retries{MaxAttempts: retries.MaxAttempts, Backoff: time.Duration(retries.BackoffMS) * time.Millisecond},
		Breaker: p.breaker(d), Recovery: p.recovery(d),
	}
	if b := d.Extension.Budget; b != nil {
		limits := resilience.Limits{CallsPerMinute: b.MaxEvalsPerMinute, CostPerDay: b.MaxCostPerDay}
		policy.Budget, policy.Cost = p.state.Budget(stateName(d), limits), b.CostPerCall
	}
	if cache := d.Extension.Cache; cache != nil {
		policy.Caching = &resilience.Caching{TTL: time.Duration(cache.TTLSeconds) * time.Second, Config: []string{d.Source, backend}}
	}
	return policy
}

func (p *Project) recovery(d *aml.Definition) resilience.Recovery {
	recovery := resilience.Recovery{OnTimeout: d.Invocation.OnTimeout.Severity, OnError: d.Invocation.OnProviderError.Severity}
	if next := p.library.Get(d.FallbackID()); next != nil {
		fallback := p.wire(next)
		recovery.Fallback = resilience.Fallback{Guardrail: fallback.Guardrail, ContentTypes: fallback.ContentTypes, Warn: d.Fallback.EmitWarning}
	}
	return recovery
}

// reach returns what answers for d's transport, and says what that is.
func (p *Project) reach(d *aml.Definition, spec guardrail.Spec) (guardrail.Guardrail, string) {
	t := d.Transport
	if t.Type == aml.TransportREST {
		method, url := t.Request()
		sender := transport.REST{Method: method, URL: url, Headers: t.Headers, Credential: credential(t.Credentials, spec.Secrets)}
		address, _, _ := strings.Cut(url, "?")
		return transport.Remote(spec, sender, d.HasOptions), method + " " + address
	}
	if p.options.Local {
		if local, name := p.inProcess(d, spec); local != nil {
			return local, name + " in process"
		}
	}
	if function, own := t.OwnFunction(); own {
		return transport.Remote(spec, transport.Own{Function: function}, d.HasOptions), "function " + function
	}
	function := cmp.Or(t.FunctionARN, t.FunctionID)
	return transport.Remote(spec, transport.Lambda{Function: function}, d.HasOptions), function
}

// inProcess returns the code behind a lambda transport, if it is Handrail's:
// a symbolic name, a named check, or a function called handrail-….
func (p *Project) inProcess(d *aml.Definition, spec guardrail.Spec) (guardrail.Guardrail, string) {
	if d.Local != nil {
		return d.Local, d.Extension.Check
	}
	target := cmp.Or(d.Transport.FunctionARN, d.Transport.FunctionID)
	if _, name, isARN := strings.Cut(target, ":function:"); isARN {
		target = name
	}
	function, alias, _ := strings.Cut(target, ":")
	if !strings.HasPrefix(function, "handrail-") {
		return nil, ""
	}
	inner := p.library.Get(alias)
	if inner == d {
		inner = p.library.Shipped(alias)
	}
	if inner != nil {
		if c := p.wire(inner); c.Guardrail != nil {
			return failingAloud(c.Guardrail), alias
		}
	}
	i := slices.IndexFunc(p.library.Backends, func(b guardrail.Backend) bool { return strings.HasSuffix(function, "-"+b.Name) })
	if i < 0 {
		return nil, ""
	}
	backend := p.library.Backends[i]
	local, err := backend.New(spec, backend.Options())
	if err != nil {
		return nil, ""
	}
	return local, backend.Name
}

// failingAloud turns g's synthetic results back into errors, as a transport would.
func failingAloud(g guardrail.Guardrail) guardrail.Guardrail {
	return guardrail.Func(func(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
		result, err := g.Check(ctx, req)
		if err == nil && result.Failure != nil {
			err = result.Failure.Err()
		}
		return result, err
	})
}

func credential(c *aml.Credentials, secrets guardrail.Secrets) transport.Credential {
	if c == nil {
		return nil
	}
	switch c.Scheme {
	case aml.SchemeAPIKey:
		return transport.Key{Name: c.Header, Secret: c.Secret(), Secrets: secrets}
	case aml.SchemeBearer:
		return transport.Key{Name: "Authorization", Prefix: "Bearer ", Secret: c.Secret(), Secrets: secrets}
	case aml.SchemeOAuth2:
		return &transport.OAuth2{TokenURL: c.TokenURL, ClientID: c.ClientID, Scopes: c.Scopes, Secret: c.Secret(), Secrets: secrets}
	default:
		return nil
	}
}

func describePolicy(d *aml.Definition) string {
	text := fmt.Sprintf(", within %d ms", d.Invocation.TimeoutMS)
	if attempts := d.Invocation.RetryPolicy.MaxAttempts; attempts > 1 {
		text += fmt.Sprintf(" and %d attempts", attempts)
	}
	if id := d.FallbackID(); id != "" {
		return text + ", else " + id
	}
	return text + fmt.Sprintf(", else severity %d on a timeout and %d on an error",
		d.Invocation.OnTimeout.Severity, d.Invocation.OnProviderError.Severity)
}
