package engine

import (
	"cmp"
	"slices"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

const (
	withheldMessage = "A file was withheld, because it holds something that must be removed and it cannot be edited."
	withheldWarning = "a document cannot be rewritten, so it was withheld; " +
		"to pass on its redacted text, give the agent x-handrail: {documents: replace}"
)

func (e *Engine) withDocuments(content guardrail.Content) guardrail.Content {
	if e.Documents == nil {
		return content
	}
	return e.Documents(content)
}

// withholding returns step as the cause of a block, for a file that it could only replace with text.
func (r *run) withholding(step *plan.Step) *plan.Step {
	r.warn(step.ID, withheldWarning)
	explained := *step
	explained.Message = cmp.Or(step.Message, withheldMessage)
	return &explained
}

// withheldFile fails a lone transform that could only replace a file with text, which its caller would not expect.
func withheldFile(result guardrail.Result) guardrail.Result {
	if result.Content.ReplacedFiles() == 0 {
		return result
	}
	err := guardrail.Errorf(guardrail.ProviderRejected,
		"a document needs changes and cannot be rewritten, so it is withheld")
	return guardrail.Failed(guardrail.Transform, guardrail.MaxSeverity, err)
}

// withUnreadDocuments says which documents a lone guardrail that reads text saw only a part of.
func withUnreadDocuments(result guardrail.Result, content guardrail.Content,
	types []guardrail.ContentType) guardrail.Result {
	if result.Failure != nil || !slices.Contains(types, guardrail.Text) || slices.Contains(types, guardrail.Document) {
		return result
	}
	var paths guardrail.Result
	for _, field := range content.Fields(guardrail.Document) {
		if field.Unread() != "" && len(paths.Locations) < mostPaths {
			paths.Locations = append(paths.Locations, guardrail.Location{Path: field.Path(), Type: field.Unread()})
		}
	}
	for _, at := range paths.WithheldKeys(content, guardrail.Content{}).Locations {
		result.Gaps = append(slices.Clip(result.Gaps), guardrail.Gap{Path: at.Path, Reason: at.Type})
	}
	return result
}
