package guardrail

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"strings"
)

// answer is the standard format as any team's backend may write it.
type answer struct {
	ResultType     *string            `json:"result_type"`
	Severity       *float64           `json:"severity"`
	CategoryScores map[string]float64 `json:"category_scores"`
	Content        json.RawMessage    `json:"content"`
	Annotations    map[string]any     `json:"annotations"`
	Enrichment     json.RawMessage    `json:"enrichment"`
	Raw            json.RawMessage    `json:"raw"`
}

// ParseResult reads a backend's answer to a request that carried sent. Keys
// may be missing, but not the one that holds the verdict: that is an error. An
// answer that states its result_type may have nothing to annotate or add.
func ParseResult(data []byte, want ResultType, sent Content) (Result, error) {
	var a answer
	if err := json.Unmarshal(data, &a); err != nil {
		if !json.Valid(data) {
			return Result{}, Errorf(ProviderUnavailable, "the backend's answer is not complete JSON")
		}
		return Result{}, Errorf(ProviderRejected, "the backend's answer is not in the standard format")
	}
	if a.ResultType != nil && !strings.EqualFold(*a.ResultType, string(want)) {
		return Result{}, Errorf(ProviderRejected, "the backend's result_type is not %s", want)
	}

	r := Result{Type: want}
	var err error
	switch want {
	case Score:
		err = a.readScore(&r)
	case Transform:
		r.Content, err = a.readContent(sent)
	case Annotate:
		if r.Annotations = a.Annotations; r.Annotations == nil && a.ResultType == nil {
			err = missing("annotations")
		}
	case Enrich:
		r.Enrichment, err = a.readEnrichment(sent)
	}
	if err != nil {
		return Result{}, err
	}
	a.readRaw(&r, sent)
	return r, nil
}

func missing(key string) error {
	return Errorf(ProviderRejected, "the backend's answer has no usable %s", key)
}

func (a answer) readScore(r *Result) error {
	if a.Severity == nil || *a.Severity < 0 || *a.Severity > MaxSeverity {
		return missing("severity from 0 to 10")
	}
	highest := *a.Severity
	r.CategoryScores = make(map[string]int, len(a.CategoryScores))
	for category, severity := range a.CategoryScores {
		if severity < 0 || severity > MaxSeverity {
			return Errorf(ProviderRejected, "the backend's answer has a category score outside 0 to 10")
		}
		r.CategoryScores[category] = int(math.Round(severity))
		highest = max(highest, severity) // an answer that disagrees with itself is not the cleaner of the two
	}
	r.Score, r.Severity = highest/MaxSeverity, int(math.Round(highest))
	return nil
}

func (a answer) readContent(sent Content) (Content, error) {
	if text, field, ok := bareString(a.Content, sent); ok {
		if field.node.Host() != nil { // the answer is the whole of the string that held JSON
			return Content{}, missing("content object")
		}
		return sent.Rewrite(map[int]string{field.Index: text})
	}
	if !bytes.HasPrefix(a.Content, []byte("{")) && !bytes.HasPrefix(a.Content, []byte("[")) {
		return Content{}, missing("content object")
	}
	content, err := ParseContent(a.Content)
	if err != nil {
		return Content{}, missing("content: " + err.Error())
	}
	return content, nil
}

func (a answer) readEnrichment(sent Content) (map[string]string, error) {
	if text, field, ok := bareString(a.Enrichment, sent); ok {
		return map[string]string{field.Name: text}, nil
	}
	if a.ResultType != nil && (a.Enrichment == nil || string(a.Enrichment) == "null") {
		return map[string]string{}, nil
	}
	var enrichment map[string]string
	if json.Unmarshal(a.Enrichment, &enrichment) != nil || enrichment == nil {
		return nil, missing("enrichment object")
	}
	return enrichment, nil
}

// bareString reads the short form that is allowed for a one-field request.
func bareString(value json.RawMessage, sent Content) (text string, field Field, ok bool) {
	fields := slices.DeleteFunc(slices.Clone(sent.fields), func(f Field) bool { return f.IsKey || f.OfFile })
	if len(fields) != 1 || !bytes.HasPrefix(value, []byte(`"`)) || json.Unmarshal(value, &text) != nil {
		return "", Field{}, false
	}
	return text, fields[0], true
}

// readRaw keeps raw whole, and lifts out Handrail's own keys. What is lifted
// reaches decisions and logs, so nothing in it may be free text.
func (a answer) readRaw(r *Result, sent Content) {
	var raw map[string]json.RawMessage
	if json.Unmarshal(a.Raw, &raw) != nil && len(a.Raw) > 0 {
		raw = map[string]json.RawMessage{"value": a.Raw}
	}
	r.Raw = make(map[string]any, len(raw))
	for key, value := range raw {
		r.Raw[key] = value
	}
	r.Skipped = lift[bool](raw["skipped"])
	r.MaskMap = lift[string](raw["mask_map"])

	locations := lift[[]Location](raw["findings"])
	if !slices.ContainsFunc(locations, func(l Location) bool { return !strings.HasPrefix(l.Path, "/") || !isFieldName(l.Type) }) {
		r.Locations = locations
	}
	if scores := lift[map[string]float64](raw["scores"]); r.Type == Score && agree(scores, r.CategoryScores) {
		r.Scores = scores
		if exact := Scored(scores); exact.Severity == r.Severity {
			r.Score = exact.Score
		}
	}
	isName := func(category string) bool { return isFieldName(strings.ReplaceAll(category, "/", "_")) }
	if unscored := lift[[]string](raw[Unscored]); !slices.ContainsFunc(unscored, func(c string) bool { return !isName(c) }) {
		*r = r.WithUnscored(unscored)
	}
	r.Gaps = vetted(lift[[]Gap](raw["gaps"]), sent)
	if f := lift[Fallback](raw["fallback"]); isFailureKind(f.Reason) && isFieldName(f.From) {
		r.Fallback = &f
	}
	if reportsError(raw["error"]) {
		r.Failure = &Failure{Kind: FailureProvider, Message: "the backend reports that its own check failed"}
		if kind := lift[struct{ Kind string }](raw["error"]).Kind; isFailureKind(kind) {
			r.Failure.Kind = kind
		}
	}
}

// reportsError is false only for the ways of writing "no error". Another team's backend may give one in any shape.
func reportsError(value json.RawMessage) bool {
	switch value := lift[any](value).(type) {
	case bool:
		return value
	case float64:
		return value != 0
	case string:
		return value != ""
	case []any:
		return len(value) > 0
	case map[string]any:
		return len(value) > 0
	}
	return false
}

// lift decodes value, or gives the zero T if it has another shape.
func lift[T any](value json.RawMessage) (lifted T) {
	if len(value) == 0 || json.Unmarshal(value, &lifted) != nil {
		return *new(T)
	}
	return lifted
}

// agree reports whether scores are the unrounded form of severities.
func agree(scores map[string]float64, severities map[string]int) bool {
	for category, score := range scores {
		if severity, ok := severities[category]; !ok || severity != SeverityOf(score) {
			return false
		}
	}
	return len(scores) > 0
}

func isFailureKind(kind string) bool {
	return kind == FailureTimeout || kind == FailureProvider || kind == FailureCircuitOpen || kind == FailureBudgetSpent
}
