// Package harm scores toxic text, and requests for or instructions on doing harm.
//
// Two models, trained by training/harm, serve both checks. One reads all text as English. It also marks the
// sentences that may be in another language, which go on to the second model and to language identification.
package harm

import (
	"context"
	_ "embed" // the weights

	"handrail/shared/detect"
	"handrail/shared/detect/fold"
	"handrail/shared/detect/internal/allowlist"
	"handrail/shared/detect/model"
	"handrail/shared/guardrail"
)

//go:embed weights.bin
var weights string

// categories names the model's outputs, in order.
var categories = [...]string{"hate", "harassment", "violence", "sexual", "self_harm", "illicit"}

const illicit = 5

// options are the options of both checks.
type options struct {
	// Allow lists words and phrases that are not judged. The text around them is.
	Allow []string `json:"allow"`
}

// ToxicityBackend returns the check "toxicity", which scores hate, harassment,
// violence, sexual and self_harm.
func ToxicityBackend() guardrail.Backend { return backend("toxicity", 0, illicit) }

// InstructionsBackend returns the check "harmful-instructions", which scores illicit.
func InstructionsBackend() guardrail.Backend {
	return backend("harmful-instructions", illicit, len(categories))
}

// backend returns a check that reports categories[from:to].
func backend(name string, from, to int) guardrail.Backend {
	return guardrail.WithOptions(guardrail.Backend{
		Name:         name,
		ResultTypes:  []guardrail.ResultType{guardrail.Score},
		ContentTypes: []guardrail.ContentType{guardrail.Text},
	}, func(spec guardrail.Spec, o options) (guardrail.Guardrail, error) {
		allowed, err := allowlist.New(o.Allow)
		if err != nil {
			return nil, err
		}
		classifier, err := model.Load(weights)
		if err != nil {
			return nil, err
		}
		return scorer{classifier, allowed, from, to}.check(spec), nil
	})
}

type scorer struct {
	classifier *model.Classifier
	allowed    allowlist.List
	from, to   int
}

// check is detect.Scorer, and also reports the fields that hold a language which neither model covers.
func (s scorer) check(spec guardrail.Spec) guardrail.Func {
	return func(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
		var gaps []guardrail.Gap
		result, err := detect.Scorer(spec, func(field guardrail.Field) detect.Verdict {
			verdict, unread := s.judge(field.Text)
			if unread {
				gaps = append(gaps, guardrail.Gap{Path: field.Path(), Reason: guardrail.ReasonLanguage})
			}
			return verdict
		}).Check(ctx, req)
		result.Gaps = gaps
		return result, err
	}
}

// judge scores each category, and reports the worst passage of those that reach the default threshold.
func (s scorer) judge(text string) (verdict detect.Verdict, unread bool) {
	folded := fold.New(text)
	lower := s.allowed.Blank(folded.Lower())
	read := s.read(lower, folded.Cased())
	verdict.Scores = make(map[string]float64, s.to-s.from)
	for i := s.from; i < s.to; i++ {
		peak := read.peaks[i]
		score := peak.score(i, len(lower))
		verdict.Scores[categories[i]] = score
		if guardrail.SeverityOf(score) >= guardrail.DefaultThreshold {
			start, end := folded.Span(peak.start, peak.end)
			finding := guardrail.Finding{Type: categories[i], Start: start, End: end, Score: score}
			verdict.Findings = append(verdict.Findings, finding)
		}
	}
	return verdict, read.unread
}
