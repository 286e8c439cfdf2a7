// Package names finds people's names and street addresses in Latin, Cyrillic and Greek text.
//
// A word is judged from the 12 words before it and the 8 after it, and from nothing else,
// so text can be checked in pieces: see [Settled] and [Lookback].
// Every function is safe for concurrent use.
package names

import (
	_ "embed"
	"math"

	"handrail/shared/detect/names/internal/tagger"
	"handrail/shared/guardrail"
)

// weights is made by training/names.
//
//go:embed weights.bin
var weights string

// Find returns the PERSON and ADDRESS spans of text, in order and without overlap.
// Each scores 0.45 or more. It expects folded text that keeps its capitals.
func Find(text string) []guardrail.Finding { return findings(tagger.Model(weights).Spans(text)) }

func findings(spans []tagger.Span) []guardrail.Finding {
	var findings []guardrail.Finding
	for _, span := range spans {
		finding := guardrail.Finding{Type: "PERSON", Start: span.Start, End: span.End, Score: math.Round(float64(span.Score)*100) / 100}
		if span.Address {
			finding.Type = "ADDRESS"
		}
		findings = append(findings, finding)
	}
	return findings
}

// Settled returns an offset that no finding straddles, before which the findings of text
// stay as they are whatever is appended. It holds back nine words and any span that reaches them.
func Settled(text string) int { return tagger.Model(weights).Settled(text) }

// Lookback returns where to cut text that has been dealt with up to a [Settled] offset,
// keeping enough that the findings after that offset stay the same. It keeps under 1,600 bytes.
func Lookback(text string, settled int) int { return tagger.Model(weights).Lookback(text, settled) }
