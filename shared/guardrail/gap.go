package guardrail

// Gap is a field that a guardrail was given and could not judge, though it judged the others.
type Gap struct {
	// Path is the field's JSON Pointer, or "" for every field.
	Path string `json:"path"`
	// Reason is a stable word, such as [ReasonLanguage].
	Reason string `json:"reason"`
}

// The reasons for a [Gap]. The kinds of [Failure] are reasons too.
const (
	// ReasonLanguage is text in a language that the check cannot read.
	ReasonLanguage = "language"
	// ReasonNoContext is a grounding check on a request that has no source text.
	ReasonNoContext = "no_context"
)

// ErrNoContext is the error of a grounding check that was given no source text.
var ErrNoContext error = &Error{Kind: InvalidRequest, Message: `a grounding check needs the source text in "context"`}

// vetted returns a backend's gaps without free text, since they go on to decisions and logs.
func vetted(gaps []Gap, sent Content) []Gap {
	if len(gaps) == 0 {
		return nil
	}
	known := map[string]bool{}
	for _, field := range sent.fields {
		known[field.Path()] = true
	}
	for i, gap := range gaps {
		if !known[gap.Path] {
			gaps[i].Path = ""
		}
		if gap.Reason == "" || !isFieldName(gap.Reason) {
			gaps[i].Reason = FailureProvider
		}
	}
	return gaps
}
