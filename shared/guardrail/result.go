package guardrail

import (
	"maps"
	"math"
)

// ResultType is the kind of answer that a guardrail gives.
type ResultType string

// The four result types.
const (
	Score     ResultType = "score"
	Transform ResultType = "transform"
	Annotate  ResultType = "annotate"
	Enrich    ResultType = "enrich"
)

// Severity runs from 0 to MaxSeverity, and fires at DefaultThreshold unless a
// caller says otherwise.
const (
	MaxSeverity      = 10
	DefaultThreshold = 5
)

// Result is a guardrail's answer. Its JSON is AML's standard output format.
type Result struct {
	Type ResultType

	Severity int
	// Triggered is set by whoever knows the threshold, not by backends.
	Triggered      bool
	CategoryScores map[string]int
	// Score and Scores are Severity and CategoryScores before rounding, from 0 to 1.
	Score  float64
	Scores map[string]float64

	Content     Content
	Annotations map[string]any
	Enrichment  map[string]string

	// Raw is the provider's own answer, with matched values masked. It may
	// hold checked text, so decisions and logs leave it out.
	Raw map[string]any

	// The rest is Handrail's own part of raw, and holds no checked text.

	// Findings and Locations are set together by [Result.WithFindings].
	// A remote result has Locations only.
	Findings  []Finding
	Locations []Location
	// Details are further facts for raw, such as a token count.
	Details map[string]any
	// MaskMap replaces the request's, after a reversible redaction.
	MaskMap string
	// Skipped means that the request had no field of the guardrail's types.
	Skipped bool
	// Gaps are the fields that the result says nothing about.
	Gaps []Gap
	// Failure means that nothing checked the content: Severity is synthetic.
	Failure *Failure
	// Fallback means that another guardrail answered.
	Fallback *Fallback

	// Attempts counts the calls made to the guardrail's own backend. It is
	// reported in decisions, not in the standard format.
	Attempts int
}

// CategoryScore returns a category's score from 0 to 1, unrounded where known.
func (r Result) CategoryScore(category string) (score float64, reported bool) {
	if score, ok := r.Scores[category]; ok {
		return score, true
	}
	severity, ok := r.CategoryScores[category]
	return float64(severity) / MaxSeverity, ok
}

// Unscored is the key in [Result.Details] of the categories that were asked for and not scored.
const Unscored = "unscored"

// WithUnscored returns r saying that it has no score for these categories, if there are any.
func (r Result) WithUnscored(categories []string) Result {
	if len(categories) > 0 {
		details := map[string]any{Unscored: categories}
		maps.Copy(details, r.Details)
		r.Details = details
	}
	return r
}

// Fallback says whose place a result was given in, and why.
type Fallback struct {
	From   string `json:"from"`
	Reason string `json:"reason"`
}

// SeverityOf rounds a score from 0 to 1 to a severity, halves up.
func SeverityOf(score float64) int { return int(math.Floor(score*MaxSeverity + 0.5)) }

// Scored returns the score result for categories scored from 0 to 1.
func Scored(scores map[string]float64) Result {
	r := Result{Type: Score, Scores: scores, CategoryScores: make(map[string]int, len(scores))}
	for category, score := range scores {
		r.CategoryScores[category] = SeverityOf(score)
		r.Score = max(r.Score, score)
	}
	r.Severity = SeverityOf(r.Score)
	return r
}

// Transformed returns the transform result that carries content.
func Transformed(content Content) Result { return Result{Type: Transform, Content: content} }

// skippedResult returns the clean result for content that has nothing to check.
func skippedResult(resultType ResultType, content Content) Result {
	r := Result{Type: resultType, Skipped: true}
	if resultType == Transform {
		r.Content = content
	}
	return r
}

// Failed returns the result that stands in for a check that failed with err.
func Failed(resultType ResultType, severity int, err error) Result {
	return Result{Type: resultType, Severity: severity, Score: float64(severity) / MaxSeverity, Failure: FailureOf(err)}
}

// WithoutText returns r without the parts that may hold checked text.
func (r Result) WithoutText() Result {
	r.Content, r.Raw, r.MaskMap = Content{}, nil, ""
	return r
}
