package roster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"handrail/internal/wiring"
	"handrail/normalize"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/provider/judge"
	"handrail/shared/source"
)

// Ask is what a rule wants a provider to score.
type Ask struct {
	// ID names the rule in decisions.
	ID string
	// Provider is a provider's name or id, or a score guardrail's id.
	Provider string
	// Category and Threshold are the provider's defaults if unset.
	Category  string
	Threshold *float64
	// Criteria ask for a language model, which Context and Model are also for.
	// With no Provider it is the judge that the settings describe.
	Criteria       []judge.Criterion
	Context, Model string
	// Grounded shows the language model the request's context, as the source that the text must agree with.
	Grounded bool
}

// Scorer is a provider ready to be a step.
type Scorer struct {
	plan.Check
	Trigger plan.Trigger
}

// ErrReported is the error for a provider whose own file has faults.
var ErrReported = errors.New("the provider's file has errors")

// Scorer returns what answers ask. It reports a fault as a
// [guardrail.OptionError] at "provider" or "category".
func (r *Roster) Scorer(ask Ask, settings Settings) (Scorer, error) {
	name := cmp.Or(ask.Provider, judgeBackend)
	// A guardrail's id comes before another spelling of a ready provider's name.
	if r.files[name] == nil && !slices.Contains(adapterNames(true), name) && ask.Criteria == nil {
		if check, err := r.Guardrails.Guardrail(name); err == nil {
			return fromGuardrail(check, ask)
		}
	}
	p := r.find(name)
	switch {
	case p == nil:
		known := slices.Concat(slices.Collect(maps.Keys(r.files)), adapterNames(true), r.Guardrails.IDs())
		return Scorer{}, guardrail.BadOption("provider", "unknown provider %q: there is no providers/%s.provider.yaml, "+
			"and no ready provider or active guardrail has that name%s", name, name, source.Suggest(name, known))
	case p.broken:
		return Scorer{}, ErrReported
	case ask.Criteria != nil && p.backend.Name != judgeBackend:
		return Scorer{}, guardrail.BadOption("provider", "%s is not a language model; name a provider whose adapter is anthropic or custom_llm", name)
	}

	trigger := plan.Trigger{Threshold: wiring.JudgeThreshold}
	asked := map[string]any{"criteria": ask.Criteria}
	if ask.Criteria == nil {
		var err error
		if trigger.Category, asked, err = p.forCategory(cmp.Or(ask.Category, p.DefaultCategory)); err != nil {
			return Scorer{}, guardrail.BadOption("category", "%v", err)
		}
		trigger.Threshold = p.DefaultThreshold
	}
	for option, value := range map[string]string{"context": ask.Context, "model": ask.Model} {
		if value != "" {
			asked[option] = value
		}
	}
	if ask.Threshold != nil {
		trigger.Threshold = *ask.Threshold
	}
	grounded := ask.Grounded && p.backend.Name == judgeBackend
	if grounded {
		asked["grounding"] = true
	}
	check, err := p.check(ask.ID, trigger.Category, asked, settings)
	if grounded && err == nil {
		check.Guardrail = needingContext(check.Guardrail, trigger.Category)
	}
	return Scorer{check, trigger}, err
}

// needingContext does not call g for a request that has no source text, and says that nothing was judged.
func needingContext(g guardrail.Guardrail, category string) guardrail.Guardrail {
	return guardrail.Func(func(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
		if strings.TrimSpace(req.Context) != "" {
			return g.Check(ctx, req)
		}
		result := guardrail.Scored(map[string]float64{cmp.Or(category, "grounding"): 0})
		result.Gaps = []guardrail.Gap{{Reason: guardrail.ReasonNoContext}}
		return result, nil
	})
}

// IsLLM reports whether the provider of this name is a language model.
func (r *Roster) IsLLM(name string) bool {
	p := r.find(name)
	return p != nil && p.backend.Name == judgeBackend
}

func fromGuardrail(check plan.Check, ask Ask) (Scorer, error) {
	if check.ResultType != guardrail.Score {
		return Scorer{}, guardrail.BadOption("provider", "the guardrail %s is a %s; a rule needs one that gives a score", check.ID, check.ResultType)
	}
	trigger := plan.Trigger{Threshold: *cmp.Or(ask.Threshold, new(CalibratedThreshold)), Category: ask.Category}
	if !check.Remote && ask.Category != "" {
		var err error
		if trigger.Category, err = builtinCategory(check.ID, check.Guardrail, ask.Category); err != nil {
			return Scorer{}, guardrail.BadOption("category", "%v", err)
		}
	}
	check.ID, check.Backend = ask.ID, "guardrail "+check.ID+": "+check.Backend
	return Scorer{check, trigger}, nil
}

// forCategory returns the name under which p scores a category, and the options that make it do so.
func (p *Provider) forCategory(name string) (category string, asked map[string]any, err error) {
	asked = map[string]any{}
	switch taxonomy := normalize.Provider(p.backend.Name); {
	case name == "":
	case taxonomy.Known():
		var known bool
		if category, known = taxonomy.Resolve(name); !known {
			return "", nil, unknownCategory(p.Name, name, taxonomy.Categories())
		}
		asked["categories"] = []string{category}
	case p.backend.Name == judgeBackend && p.options.Get("criteria") != nil:
		category, asked["categories"] = name, []string{name}
		_, err = p.make(asked)
	case p.backend.Name == judgeBackend:
		category, asked["criteria"] = name, []judge.Criterion{{Name: name, Description: strings.ReplaceAll(name, "_", " ")}}
	case p.backend.Remote: // its names are its own
		category = name
	case p.backend.Name == piiBackend && !strings.EqualFold(name, normalize.PII):
		asked["types"] = []string{name}
		_, err = p.make(asked)
	default:
		var g guardrail.Guardrail
		if g, err = p.make(nil); err == nil {
			category, err = builtinCategory(p.Name, g, name)
		}
	}
	if bad, ok := errors.AsType[*guardrail.OptionError](err); ok {
		err = errors.New(bad.Message)
	}
	return category, asked, err
}

// builtinCategory finds name among the categories that g reports, which a built-in does for any text.
func builtinCategory(provider string, g guardrail.Guardrail, name string) (string, error) {
	content, _ := guardrail.TextContent("hello") // within every limit
	result, err := g.Check(context.Background(), guardrail.Request{Content: content, Position: guardrail.Input})
	if err != nil {
		return "", err
	}
	known := slices.Sorted(maps.Keys(result.CategoryScores))
	for _, category := range known {
		if strings.EqualFold(category, name) || strings.EqualFold(category, strings.ReplaceAll(name, "-", "_")) {
			return category, nil
		}
	}
	return "", unknownCategory(provider, name, known)
}

func unknownCategory(provider, name string, known []string) error {
	return fmt.Errorf("%s has no category %q; use %s%s", provider, name, strings.Join(known, ", "), source.Suggest(name, known))
}
