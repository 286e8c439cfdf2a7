package engine

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// cut returns req's content with a notice in place of each passage that made step fire.
// It fails unless what is left passes the same check.
func cut(ctx context.Context, step *plan.Step, req guardrail.Request, found guardrail.Result) (guardrail.Content, error) {
	if found.Failure != nil {
		return guardrail.Content{}, found.Failure.Err()
	}
	passages := slices.DeleteFunc(slices.Clone(found.Findings), func(f guardrail.Finding) bool {
		return !step.Trigger.Reaches(f.Score)
	})
	if len(passages) == 0 {
		return guardrail.Content{}, guardrail.Errorf(guardrail.ProviderRejected, "the check does not say which passage fired")
	}

	// The rest is judged without the notice, whose own words would sway the score.
	whole := req.Content
	var err error
	if req.Content, err = replacePassages(whole, passages, "\n"); err != nil {
		return guardrail.Content{}, err
	}
	rest := checkStep(ctx, step, req).result
	if rest.Failure != nil {
		return guardrail.Content{}, rest.Failure.Err()
	}
	if _, fires := step.Trigger.Read(rest); fires {
		return guardrail.Content{}, guardrail.Errorf(guardrail.ProviderRejected, "what is left still fires")
	}
	return replacePassages(whole, passages, plan.CutNotice)
}

func replacePassages(content guardrail.Content, passages []guardrail.Finding, with string) (guardrail.Content, error) {
	slices.SortFunc(passages, func(a, b guardrail.Finding) int { return cmp.Or(a.Field-b.Field, a.Start-b.Start) })
	texts := map[int]string{}
	for len(passages) > 0 {
		field := content.Fields()[passages[0].Field]
		var out strings.Builder
		next := 0
		for ; len(passages) > 0 && passages[0].Field == field.Index; passages = passages[1:] {
			if p := passages[0]; p.Start >= next {
				out.WriteString(field.Text[next:p.Start] + with)
			}
			next = max(next, passages[0].End)
		}
		texts[field.Index] = out.String() + field.Text[next:]
	}
	return content.Rewrite(texts)
}

// withSpans gives a remote result, which has only locations, the findings that they stand for.
// A location that does not fit the content is left out.
func withSpans(result guardrail.Result, content guardrail.Content) guardrail.Result {
	if len(result.Findings) > 0 || len(result.Locations) == 0 {
		return result
	}
	byPath := map[string][]guardrail.Location{}
	for _, at := range result.Locations {
		byPath[at.Path] = append(byPath[at.Path], at)
	}
	var findings []guardrail.Finding
	for _, field := range content.Fields() {
		locations := byPath[field.Path()]
		if len(locations) == 0 {
			continue
		}
		var offsets []int
		for offset := range field.Text {
			offsets = append(offsets, offset)
		}
		offsets = append(offsets, len(field.Text))
		for _, at := range locations {
			if at.InKey == field.IsKey && 0 <= at.Start && at.Start < at.End && at.End < len(offsets) {
				findings = append(findings, guardrail.Finding{
					Type: at.Type, Start: offsets[at.Start], End: offsets[at.End], Field: field.Index,
					Score: cmp.Or(at.Score, result.Score),
				})
			}
		}
	}
	return result.WithFindings(content, findings)
}
