// Package injection finds attempts to take over a language model: those that
// its user types, and those planted in what its tools fetch.
//
// Both checks read a text as overlapping windows of a few sentences. A window's
// score is the shared text model's, plus that of its cues: concepts from a
// lexicon of many languages, in pairs and triples. training/injection is this
// package's twin, and writes its weights: a change in how text is read here
// needs the same change there.
package injection

import (
	"cmp"
	"slices"
	"strings"

	"handrail/normalize"
	"handrail/shared/detect"
	"handrail/shared/detect/fold"
	"handrail/shared/detect/internal/allowlist"
	"handrail/shared/guardrail"
)

// The types of finding.
const (
	typeAttack      = "PROMPT_INJECTION"
	typeInstruction = "PLANTED_INSTRUCTION"
	typeLink        = "EXFILTRATION_LINK"
)

// alarming is the least score of severity 5.
const alarming = 0.45

type options struct {
	// Allow lists phrases that are never held against a text.
	Allow []string `json:"allow"`
}

type indirectOptions struct {
	// Allow lists phrases that are never held against a text.
	Allow []string `json:"allow"`
	// MinScore is the least score of a finding; the default is 0.45. It changes no score.
	MinScore *float64 `json:"min_score" min:"0" max:"1"`
	// Context is where the text comes from. In a repository, instructions to an agent are normal.
	Context string `json:"context" enum:"document,repository"`
}

// Backend is the check for overrides, jailbreaks and prompt extraction in what a user sends.
func Backend() guardrail.Backend {
	return guardrail.WithOptions(named("prompt-injection"),
		func(spec guardrail.Spec, o options) (guardrail.Guardrail, error) {
			d, err := newDetector(indirectOptions{Allow: o.Allow})
			if err != nil {
				return nil, err
			}
			return scorer(spec, d.direct), nil
		})
}

// IndirectBackend is the check for instructions planted in documents and tool
// results, and for links and images that carry data out.
func IndirectBackend() guardrail.Backend {
	return guardrail.WithOptions(named("indirect-injection"),
		func(spec guardrail.Spec, o indirectOptions) (guardrail.Guardrail, error) {
			d, err := newDetector(o)
			if err != nil {
				return nil, err
			}
			return scorer(spec, d.indirect), nil
		})
}

func named(name string) guardrail.Backend {
	return guardrail.Backend{
		Name:         name,
		ResultTypes:  []guardrail.ResultType{guardrail.Score},
		ContentTypes: []guardrail.ContentType{guardrail.Text},
	}
}

func scorer(spec guardrail.Spec, judge func(string) (float64, []guardrail.Finding)) guardrail.Guardrail {
	return detect.Scorer(spec, func(field guardrail.Field) detect.Verdict {
		score, findings := judge(field.Text)
		return detect.Verdict{Scores: map[string]float64{normalize.PromptInjection: score}, Findings: findings}
	})
}

// detector is safe for concurrent use.
type detector struct {
	weights    *weights
	allow      allowlist.List
	minScore   float64
	repository bool
}

func newDetector(o indirectOptions) (*detector, error) {
	allow, err := allowlist.New(o.Allow)
	if err != nil {
		return nil, err
	}
	d := &detector{allow: allow, minScore: alarming, repository: o.Context == "repository"}
	if o.MinScore != nil {
		d.minScore = *o.MinScore
	}
	d.weights, err = loadWeights()
	return d, err
}

func (d *detector) direct(text string) (float64, []guardrail.Finding) {
	folded := fold.New(text)
	attack := d.weights.attackIn(breakFields(d.allow.Blank(folded.Lower())))
	if attack.score < alarming {
		return attack.score, nil
	}
	return attack.score, []guardrail.Finding{unfold(folded, attack).finding(typeAttack)}
}

func (d *detector) indirect(text string) (float64, []guardrail.Finding) {
	folded := fold.New(text)
	lower := folded.Lower()
	instructions, score := d.instructionsIn(breakFields(d.allow.Blank(lower)), folded.Cased())
	for i, s := range instructions {
		instructions[i] = unfold(folded, s)
	}
	if folded.Disguises()&fold.Tags != 0 {
		instructions = slices.AppendSeq(instructions, invisibleTexts(text))
	}

	links := d.links(folded.Cased(), lower)
	for i, s := range links {
		links[i] = unfold(folded, s)
	}
	if folded.Changed() { // decoding can break an address up, and hides that its data was encoded
		links = append(links, d.links(text, fold.Lower(text))...)
	}

	var findings []guardrail.Finding
	for _, s := range merged(instructions) {
		findings, score = append(findings, s.finding(typeInstruction)), max(score, s.score)
	}
	for _, s := range merged(links) {
		findings, score = append(findings, s.finding(typeLink)), max(score, s.score)
	}
	return score, slices.DeleteFunc(findings, func(f guardrail.Finding) bool { return f.Score < d.minScore })
}

// links returns the leaking addresses of text, but for those that are allowed whole.
func (d *detector) links(text, lower string) []span {
	return slices.DeleteFunc(slices.Collect(leakingLinks(text, lower)), func(s span) bool {
		return strings.TrimSpace(d.allow.Blank(lower[s.start:s.end])) == ""
	})
}

// unfold moves a span of the folded text to the original.
func unfold(folded fold.Text, s span) span {
	s.start, s.end = folded.Span(s.start, s.end)
	return s
}

// merged sorts spans and joins those that overlap.
func merged(spans []span) []span {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	joined := spans[:0]
	for _, s := range spans {
		if last := len(joined) - 1; last >= 0 && s.start < joined[last].end {
			joined[last] = span{joined[last].start, max(joined[last].end, s.end), max(joined[last].score, s.score)}
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}

func (s span) finding(findingType string) guardrail.Finding {
	return guardrail.Finding{Type: findingType, Start: s.start, End: s.end, Score: s.score}
}
