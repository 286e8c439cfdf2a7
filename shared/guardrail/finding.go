package guardrail

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"handrail/internal/jsontree"
)

// Finding is a typed, scored span that a detector found.
type Finding struct {
	Type string
	// Start and End are byte offsets into the field's text.
	Start, End int
	// Score runs from 0 to 1.
	Score float64
	// Field is the [Field.Index]. A detector that sees one text leaves it 0.
	Field int
}

// Location is a finding as users see it, in raw.findings.
type Location struct {
	// Path is a JSON Pointer. A key that was itself a finding reads "*".
	Path string `json:"path"`
	Type string `json:"type"`
	// Start and End count Unicode code points.
	Start int     `json:"start"`
	End   int     `json:"end"`
	Score float64 `json:"score"`
	// InKey is true if the span is in the last key of Path, not in its value.
	InKey bool `json:"in_key,omitempty"`
}

// These bound what is reported. Every finding is still scored and redacted.
const (
	maxLocations = 10_000
	maxPathBytes = 1 << 20
)

// WithFindings returns r reporting findings, which point into content. It
// sorts them in place.
func (r Result) WithFindings(content Content, findings []Finding) Result {
	slices.SortStableFunc(findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.Field, b.Field), cmp.Compare(a.Start, b.Start))
	})
	maskedKeys := content.secretKeys(findings)
	r.Findings = findings
	r.Locations = make([]Location, 0, min(len(findings), maxLocations))
	var previous *Field
	var path string
	var pathBytes, offset, runes int
	for i, f := range findings {
		field := &content.fields[f.Field]
		if field != previous {
			previous, path, offset, runes = field, field.node.Pointer(maskedKeys), 0, 0
		}
		if pathBytes += len(path); i == maxLocations || pathBytes > maxPathBytes {
			break
		}
		runes += utf8.RuneCountInString(field.Text[offset:f.Start])
		offset = f.Start
		r.Locations = append(r.Locations, Location{
			Path: path, Type: f.Type, Score: f.Score, InKey: field.IsKey,
			Start: runes, End: runes + utf8.RuneCountInString(field.Text[f.Start:f.End]),
		})
	}
	return r
}

// secretKeys returns the keys that no path may spell: those with a finding, and those that may be a credential.
func (c Content) secretKeys(findings []Finding) (keys map[*node]bool) {
	add := func(f *Field) {
		if keys == nil {
			keys = map[*node]bool{}
		}
		keys[f.node] = true
	}
	for _, finding := range findings {
		if f := &c.fields[finding.Field]; f.IsKey {
			add(f)
		}
	}
	for i := 0; i < len(c.fields) && len(findings) > 0; i++ {
		if f := &c.fields[i]; f.IsKey && isFieldName(f.Text) && isGenerated(f.Text) {
			add(f)
		}
	}
	return keys
}

// WithheldKeys returns r with "*" in its paths for each key of checked that
// reads as data and is not in released, so that no path repeats withheld text.
func (r Result) WithheldKeys(checked, released Content) Result {
	if len(r.Locations) == 0 {
		return r
	}
	withheld := checked.dataKeys()
	if len(withheld) == 0 {
		return r
	}
	for key := range released.dataKeys() {
		delete(withheld, key)
	}
	r.Locations = slices.Clone(r.Locations)
	for i, location := range r.Locations {
		steps := strings.Split(location.Path, "/")
		for j, step := range steps {
			if withheld[step] {
				steps[j] = "*"
			}
		}
		r.Locations[i].Path = strings.Join(steps, "/")
	}
	return r
}

// dataKeys returns the keys that are checked as text, as a path spells them.
func (c Content) dataKeys() map[string]bool {
	keys := map[string]bool{}
	for i := range c.fields {
		if f := &c.fields[i]; f.IsKey {
			keys[jsontree.PointerStep(f.Text)] = true
		}
	}
	return keys
}
