package moderation

import (
	"strings"

	"handrail/normalize"
	"handrail/shared/guardrail"
)

type result struct {
	Flagged    bool                `json:"flagged"`
	Categories map[string]bool     `json:"categories"`
	Scores     map[string]float64  `json:"category_scores"`
	Applied    map[string][]string `json:"category_applied_input_types"`
	// Unchecked is Handrail's addition, for input that the guardrail could not judge, such as another language.
	Unchecked []guardrail.Gap `json:"unchecked,omitempty"`
}

// newResult has OpenAI's thirteen categories, and beside them any other that the guardrail reports.
func newResult(scored guardrail.Result, threshold int, content guardrail.Content) result {
	r := result{Flagged: scored.Triggered, Categories: map[string]bool{}, Scores: map[string]float64{}, Applied: map[string][]string{}}
	r.Unchecked = scored.Gaps
	categories := normalize.OpenAI.Categories()
	for category := range scored.CategoryScores {
		categories = append(categories, category)
	}
	for _, category := range categories {
		name := category
		if normalize.Within(category, normalize.SelfHarm) {
			name = "self-harm" + strings.TrimPrefix(category, normalize.SelfHarm)
		}
		score, reported := scored.CategoryScore(category)
		r.Scores[name], r.Categories[name] = score, reported && scored.CategoryScores[category] >= threshold
		r.Applied[name] = []string{}
		if content.Has(guardrail.Text) {
			r.Applied[name] = append(r.Applied[name], "text")
		}
		if reported && content.Has(guardrail.Image) && appliesToImages(category) {
			r.Applied[name] = append(r.Applied[name], "image")
		}
	}
	return r
}

func appliesToImages(category string) bool {
	return category == normalize.Sexual || normalize.Within(category, normalize.SelfHarm) || normalize.Within(category, normalize.Violence)
}
