package roster

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"handrail/internal/wiring"
	"handrail/shared/guardrail"
	"handrail/shared/resilience"
	"handrail/shared/source"
)

// CalibratedThreshold is severity 5, for which the built-ins are calibrated.
const CalibratedThreshold = wiring.BuiltinThreshold

// Provider is a providers/<name>.provider.yaml file, or a ready provider.
type Provider struct {
	Name             string  `json:"name"`
	ID               string  `json:"id"`
	Description      string  `json:"description"`
	Adapter          string  `json:"adapter" required:"true"`
	Hosting          string  `json:"hosting" enum:"cloud,self-hosted,managed"`
	Endpoint         string  `json:"endpoint"`
	Model            string  `json:"model"`
	AuthProfile      string  `json:"authProfile"`
	DefaultCategory  string  `json:"defaultCategory"`
	DefaultThreshold float64 `json:"defaultThreshold" min:"0" max:"1"`
	CostPerCall      float64 `json:"costPerCall" min:"0"`
	Retry            struct {
		MaxAttempts     int               `json:"maxAttempts" min:"1" max:"100"`
		BackoffMS       int               `json:"backoffMs" min:"0" max:"900000"`
		BackoffStrategy resilience.Growth `json:"backoffStrategy" enum:"exponential,linear,fixed"`
	} `json:"retry"`
	CircuitBreaker struct {
		FailureThreshold int `json:"failureThreshold" min:"1"`
		ResetTimeoutMS   int `json:"resetTimeoutMs" min:"1"`
	} `json:"circuitBreaker"`
	// File is empty for a ready provider.
	File string `json:"-"`

	roster  *Roster
	backend guardrail.Backend
	// options is the file's block of the backend's own options, and given is
	// what the rest of the file adds to them.
	options *source.Node
	given   map[string]any
	// own means that the file says how to reach the service, which a deployed function would not know.
	own bool
	// text is the file, on which cached answers depend.
	text   string
	broken bool
	// used means that a rule in force names it, and budget is then that rule's.
	used   bool
	budget *resilience.Budget
}

func (r *Roster) newProvider(name string) *Provider {
	p := &Provider{Name: name, DefaultThreshold: wiring.ProviderThreshold, roster: r, given: map[string]any{}}
	p.Retry.MaxAttempts, p.Retry.BackoffMS = wiring.ProviderAttempts, int(wiring.Backoff.Milliseconds())
	return p
}

func (p *Provider) setAdapter(a adapter) {
	p.Adapter, p.backend = a.name, p.roster.backend(a.backend)
	if a.api != "" && p.options.Get("api") == nil {
		p.given["api"] = a.api
	}
}

// readProvider always returns a provider, so that rules which name a faulty one add no errors.
func (r *Roster) readProvider(file *source.File) *Provider {
	p := r.newProvider(file.Stem)
	p.File, p.text, p.broken = file.Path, file.Text, true
	root := file.YAML(file.Text, 1)
	if root == nil || !refuseKeys(root, true) {
		return p
	}
	var rest struct {
		Options *source.Node `json:"options"`
	}
	decoded := root.Decode(p, &rest)
	if p.Name != file.Stem {
		root.At("name").Warnf("the file's name differs from the provider's, and rules may use either; rename it %s.provider.yaml", p.Name)
		if r.files[file.Stem] == nil {
			r.files[file.Stem] = p
		}
	}
	a, known := findAdapter(p.Adapter)
	if !known {
		if names := adapterNames(false); p.Adapter != "" {
			root.At("adapter").Errorf("unknown adapter %q; use %s%s", p.Adapter, strings.Join(names, ", "), source.Suggest(p.Adapter, names))
		}
		return p
	}
	p.options = rest.Options
	p.setAdapter(a)
	p.readConnection(root)
	p.own = !a.ready || p.options != nil || p.Endpoint != "" || p.AuthProfile != ""
	p.broken = !decoded || !p.lint(root)
	return p
}

// readConnection turns the keys that most adapters share into the backend's options.
func (p *Provider) readConnection(root *source.Node) {
	takes := source.Keys(p.backend.Options())
	give := func(key, option string, value any) {
		if at := root.Get(key); at != nil && slices.Contains(takes, option) {
			p.given[option] = value
		} else if at != nil {
			at.Warnf("%s has no effect on the adapter %s; remove it", key, p.Adapter)
		}
	}
	give("endpoint", "endpoint", p.Endpoint)
	give("model", "model", p.Model)

	profile, known := p.roster.profiles[p.AuthProfile]
	if give("authProfile", "key", profile); !known && p.AuthProfile != "" {
		// The name is not repeated, in case it is the key itself.
		root.At("authProfile").Errorf("authProfile names no providers/NAME.auth.yaml file%s",
			source.Suggest(p.AuthProfile, slices.Collect(maps.Keys(p.roster.profiles))))
	}
}

// lint makes the provider once, to hear the backend's complaints.
func (p *Provider) lint(root *source.Node) bool {
	if !p.options.Decode(p.backend.Options()) {
		return false
	}
	_, err := p.make(nil)
	faults := []error{err}
	for len(faults) > 0 {
		fault := faults[0]
		faults = faults[1:]
		if joined, ok := fault.(interface{ Unwrap() []error }); ok {
			faults = append(faults, joined.Unwrap()...)
		} else if bad, ok := errors.AsType[*guardrail.OptionError](fault); ok {
			key := "options/" + bad.Path
			switch bad.Path {
			case "key":
				key = "authProfile"
			case "endpoint", "model":
				key = bad.Path
			}
			root.At(key).Errorf("%s: %s", strings.ReplaceAll(key, "/", "."), bad.Message)
		} else if fault != nil {
			root.At("adapter").Errorf("%v", fault)
		}
	}
	if err == nil && p.DefaultCategory != "" {
		_, _, err = p.forCategory(p.DefaultCategory)
		root.At("defaultCategory").Blame(err)
	}
	return err == nil
}

// make returns the provider in process, with asked over its own options.
func (p *Provider) make(asked map[string]any) (guardrail.Guardrail, error) {
	return p.roster.make(p.backend, p.options, p.with(asked))
}

func (p *Provider) with(asked map[string]any) map[string]any {
	all := maps.Clone(p.given)
	maps.Copy(all, asked)
	return all
}

func (r *Roster) make(backend guardrail.Backend, written *source.Node, given map[string]any) (guardrail.Guardrail, error) {
	options := backend.Options()
	written.Decode(options)
	overlay, err := json.Marshal(given)
	if err == nil {
		err = json.Unmarshal(overlay, options)
	}
	if err != nil {
		return nil, err
	}
	spec := TextScore(backend.Name)
	spec.Secrets = r.Secrets
	return backend.New(spec, options)
}

// Remote reports whether the provider is another process.
func (p *Provider) Remote() bool { return p.backend.Remote }

// Breaker returns the breaker that every rule on the provider shares.
func (p *Provider) Breaker() *resilience.Breaker {
	return p.roster.State.Breaker("provider/"+p.Name, resilience.Tripping{
		Failures: p.CircuitBreaker.FailureThreshold, Reset: time.Duration(p.CircuitBreaker.ResetTimeoutMS) * time.Millisecond,
	})
}

// Probe returns what a health check calls: the provider under its budget and
// default timeout, with no retry, breaker or cache to hide a fault.
func (p *Provider) Probe() (guardrail.Guardrail, error) {
	_, asked, err := p.forCategory(p.DefaultCategory)
	if err != nil {
		return nil, err
	}
	g, _, err := p.reach(asked)
	return p.policy(Settings{Budget: p.budget}).Probe(g), err
}
