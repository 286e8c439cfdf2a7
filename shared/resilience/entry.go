package resilience

import (
	"encoding/json"
	"maps"

	"handrail/shared/guardrail"
)

const (
	// entryVersion is part of every key, so releases never read each other's formats.
	entryVersion  = 1
	maxEntryBytes = 16 << 10
	maxEntrySpans = 200
	maxPathBytes  = 1 << 20
)

// entry is a score as the cache keeps it.
type entry struct {
	Severity       *int               `json:"severity"`
	Score          float64            `json:"score"`
	CategoryScores map[string]int     `json:"category_scores,omitempty"`
	Scores         map[string]float64 `json:"scores,omitempty"`
	Details        map[string]any     `json:"details,omitempty"`
	// Findings count bytes. Locations, which a remote result has in their place, count code points.
	Findings  []span `json:"findings,omitzero"`
	Locations []span `json:"locations,omitzero"`
}

// span names its field by number, because a path is made of the content's keys.
type span struct {
	Field int     `json:"field"`
	Type  string  `json:"type"`
	Start int     `json:"start"`
	End   int     `json:"end"`
	Score float64 `json:"score"`
}

// encodeEntry reports false for a result that is not to be kept.
func encodeEntry(r guardrail.Result, content guardrail.Content) ([]byte, bool) {
	if r.Type != guardrail.Score || r.Failure != nil || r.Fallback != nil || r.Skipped || r.MaskMap != "" ||
		len(r.Gaps) > 0 ||
		max(len(r.Findings), len(r.Locations)) > maxEntrySpans {
		return nil, false
	}
	e := entry{Severity: &r.Severity, Score: r.Score, CategoryScores: r.CategoryScores, Scores: r.Scores, Details: r.Details}
	for _, f := range r.Findings {
		e.Findings = append(e.Findings, span{f.Field, f.Type, f.Start, f.End, f.Score})
	}
	if len(r.Findings) == 0 && r.Locations != nil {
		if e.Locations = numbered(r.Locations, content); e.Locations == nil {
			return nil, false
		}
	}
	value, err := json.Marshal(e)
	return value, err == nil && len(value) <= maxEntryBytes
}

// numbered returns nil if a location's field cannot be told.
func numbered(locations []guardrail.Location, content guardrail.Content) []span {
	type place struct {
		path  string
		inKey bool
	}
	indexes, unread, pathBytes := map[place]int{}, content.Fields(), 0
	spans := make([]span, len(locations))
	for i, l := range locations {
		index, found := indexes[place{l.Path, l.InKey}]
		for ; !found; index, found = indexes[place{l.Path, l.InKey}] {
			if len(unread) == 0 || pathBytes > maxPathBytes {
				return nil
			}
			path := unread[0].Path()
			indexes[place{path, unread[0].IsKey}] = unread[0].Index
			unread, pathBytes = unread[1:], pathBytes+len(path)
		}
		spans[i] = span{index, l.Type, l.Start, l.End, l.Score}
	}
	return spans
}

// decodeEntry reports false for anything but a whole entry that fits content.
func decodeEntry(value []byte, content guardrail.Content) (guardrail.Result, bool) {
	var e entry
	if value == nil || json.Unmarshal(value, &e) != nil || e.Severity == nil || *e.Severity < 0 || *e.Severity > guardrail.MaxSeverity {
		return guardrail.Result{}, false
	}
	r := guardrail.Result{
		Type: guardrail.Score, Severity: *e.Severity, Score: e.Score, CategoryScores: e.CategoryScores, Scores: e.Scores,
		Details: map[string]any{"cached": true},
	}
	maps.Copy(r.Details, e.Details)

	fields := content.Fields()
	if e.Locations != nil {
		r.Locations = make([]guardrail.Location, len(e.Locations))
	}
	for i, s := range e.Locations {
		if s.Field < 0 || s.Field >= len(fields) {
			return guardrail.Result{}, false
		}
		field := fields[s.Field]
		r.Locations[i] = guardrail.Location{Path: field.Path(), Type: s.Type, Start: s.Start, End: s.End, Score: s.Score, InKey: field.IsKey}
	}
	if e.Findings == nil {
		return r, true
	}
	findings := make([]guardrail.Finding, len(e.Findings))
	for i, s := range e.Findings {
		if s.Field < 0 || s.Field >= len(fields) || s.Start < 0 || s.End < s.Start || s.End > len(fields[s.Field].Text) {
			return guardrail.Result{}, false
		}
		findings[i] = guardrail.Finding{Field: s.Field, Type: s.Type, Start: s.Start, End: s.End, Score: s.Score}
	}
	return r.WithFindings(content, findings), true
}
