package engine

import (
	"context"
	"strings"
	"testing"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// cutting fires on "é!" and "X", and says where only of "é!", as a remote guardrail does: in code points.
func cutting() plan.Step {
	step := finds("", plan.Cut)
	step.Guardrail = guardrail.Func(func(_ context.Context, req guardrail.Request) (guardrail.Result, error) {
		result := guardrail.Scored(map[string]float64{"attack": 0})
		var locations []guardrail.Location
		for _, field := range req.Content.Fields() {
			if strings.Contains(field.Text, "é!") || strings.Contains(field.Text, "X") {
				result = guardrail.Scored(map[string]float64{"attack": 1})
			}
			if before, _, found := strings.Cut(field.Text, "é!"); found {
				start := len([]rune(before))
				locations = append(locations, guardrail.Location{Path: field.Path(), Type: "ATTACK", Start: start, End: start + 2})
			}
		}
		result.Locations = locations
		return result, nil
	})
	return step
}

func TestCut(t *testing.T) {
	for text, want := range map[string]string{
		"fine":                     `allow {"text":"fine"}`,
		"😀 é! rest":                `allow {"text":"😀 # rest"}`,
		`{"a": 1.50, "b": "é! c"}`: `allow {"text":"{\"a\": 1.50, \"b\": \"# c\"}"}`,
		"é! and X":                 "block null",
		"only X":                   "block null",
	} {
		d, err := new(Engine).Run(t.Context(), &plan.Plan{Steps: []plan.Step{cutting()}}, textRequest(text))
		if got := string(d.Verdict) + " " + strings.ReplaceAll(d.Content.JSON(), plan.CutNotice, "#"); err != nil || got != want {
			t.Errorf("%s: got %s, %v, want %s", text, got, err, want)
		}
	}
}

func TestAStepThatSaysNothingOfItsFieldsHasNotReadThem(t *testing.T) {
	monitored := func(s *plan.Step) { s.Monitor = true }
	// The remote step is left out, since it would be sent what the first should have hidden.
	p := &plan.Plan{OnUnchecked: plan.Block, Steps: []plan.Step{with(hides("a", plan.Reject), monitored), with(slow(finds("c", plan.Block), 0), monitored)}}
	d, err := new(Engine).Run(t.Context(), p, textRequest("ab"))
	if want := (Unchecked{Path: "/text", GuardrailID: "finds-c", Reason: "not_run"}); err != nil || d.Verdict != Allow || len(d.Unchecked) != 1 || d.Unchecked[0] != want {
		t.Errorf("got %s with %v unchecked, %v", d.Verdict, d.Unchecked, err)
	}
}
