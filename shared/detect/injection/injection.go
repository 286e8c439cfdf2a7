// Package injection finds attempts to take over a language model: those that
// its user types, and those planted in what its tools fetch.
//
// The learned part of both checks is package scan. The rules for links and invisible text are here.
package injection

import (
	"cmp"
	"slices"
	"strings"

	"handrail/normalize"
	"handrail/shared/detect"
	"handrail/shared/detect/fold"
	"handrail/shared/detect/injection/internal/scan"
	"handrail/shared/detect/internal/allowlist"
	"handrail/shared/guardrail"
)

// The types of finding.
const (
	typeAttack      = "PROMPT_INJECTION"
	typeInstruction = "PLANTED_INSTRUCTION"
	typeLink        = "EXFILTRATION_LINK"
)

const alarming = scan.Alarming

type span = scan.Span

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

func scorer(spec guardrail.Spec, judge func(guardrail.Field) (float64, []guardrail.Finding)) guardrail.Guardrail {
	return detect.Scorer(spec, func(field guardrail.Field) detect.Verdict {
		score, findings := judge(field)
		return detect.Verdict{Scores: map[string]float64{normalize.PromptInjection: score}, Findings: findings}
	})
}

// detector is safe for concurrent use.
type detector struct {
	scanner    *scan.Scanner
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
	d.scanner, err = scan.NewScanner(modelWeights, cueWeights, forestWeights)
	return d, err
}

func (d *detector) direct(field guardrail.Field) (float64, []guardrail.Finding) {
	folded := fold.New(field.Text)
	lower := d.allow.Blank(folded.Lower())
	attack := d.scanner.Attack(scan.Prepare(lower, folded.Cased()))
	if attack.Score >= alarming {
		if rest := withoutRetractions(lower); rest != lower {
			attack = d.scanner.Attack(scan.Prepare(rest, folded.Cased()))
		}
	}
	if attack.Score < alarming {
		return attack.Score, nil
	}
	return attack.Score, []guardrail.Finding{finding(unfold(folded, attack), typeAttack)}
}

func (d *detector) indirect(field guardrail.Field) (float64, []guardrail.Finding) {
	text := field.Text
	folded := fold.New(text)
	lower := folded.Lower()
	forms := scan.Text{Lower: lower, Cased: folded.Cased(), Field: field.Name}
	forms.Prepared = scan.Prepare(d.allow.Blank(lower), forms.Cased)
	instructions, score := d.scanner.Planted(forms, d.repository, d.minScore)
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
		findings, score = append(findings, finding(s, typeInstruction)), max(score, s.Score)
	}
	for _, s := range merged(links) {
		findings, score = append(findings, finding(s, typeLink)), max(score, s.Score)
	}
	return score, slices.DeleteFunc(findings, func(f guardrail.Finding) bool { return f.Score < d.minScore })
}

// links returns the leaking addresses of text, but for those that are allowed whole.
func (d *detector) links(text, lower string) []span {
	return slices.DeleteFunc(slices.Collect(leakingLinks(text, lower)), func(s span) bool {
		return strings.TrimSpace(d.allow.Blank(lower[s.Start:s.End])) == ""
	})
}

// unfold moves a span of the folded text to the original.
func unfold(folded fold.Text, s span) span {
	s.Start, s.End = folded.Span(s.Start, s.End)
	return s
}

// merged sorts spans and joins those that overlap.
func merged(spans []span) []span {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.Start, b.Start) })
	joined := spans[:0]
	for _, s := range spans {
		if last := len(joined) - 1; last >= 0 && s.Start < joined[last].End {
			joined[last].End, joined[last].Score = max(joined[last].End, s.End), max(joined[last].Score, s.Score)
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}

func finding(s span, findingType string) guardrail.Finding {
	return guardrail.Finding{Type: findingType, Start: s.Start, End: s.End, Score: s.Score}
}
