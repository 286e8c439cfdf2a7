package mask

import (
	"cmp"
	"slices"
	"strings"
)

// Text is one text to mask.
type Text struct {
	Text string
	// Found is what [Vault.Learn] returned for it.
	Found []Span
	// Number says that it is a JSON number.
	Number bool
	// Ours says that an issued marker in it is one: the model wrote it, or it is already masked.
	// In any other text, such a marker is a value like any other, or it would be restored to someone's data.
	Ours bool
	// ByModel says that the model wrote it, so that a known value in it was most likely restored there.
	ByModel bool
}

// Mask returns t with a marker in place of every private value, and the spans that were replaced.
func (v *Vault) Mask(t Text) (string, []Span) {
	spans := v.spans(t)
	if len(spans) == 0 {
		return t.Text, nil
	}
	var out strings.Builder
	out.Grow(len(t.Text))
	next := 0
	for _, s := range spans {
		out.WriteString(t.Text[next:s.Start])
		value := Value{Text: t.Text[s.Start:s.End], Secret: s.Secret, Number: t.Number}
		// The model may have put a value in a string or a number, and must still find the marker that it wrote.
		_, asOtherType := v.names[spelling{value.Text, !value.Number}]
		if t.Ours && asOtherType && v.names[spelling{value.Text, value.Number}] == "" {
			value.Number = !value.Number
		}
		if k := v.known[strings.ToLower(value.Text)]; k.plain != "" && k.text == value.Text {
			value.Text = k.plain
			out.WriteString("%5B" + v.issue(s.Type, value) + "%5D")
		} else {
			out.WriteString("[" + v.issue(s.Type, value) + "]")
		}
		next = s.End
	}
	out.WriteString(t.Text[next:])
	return out.String(), spans
}

// Hide is Mask for text that is only looked at, such as by a provider. It issues nothing, so it is safe for concurrent use.
func (v *Vault) Hide(text string) string {
	var out strings.Builder
	next := 0
	for _, s := range v.spans(Text{Text: text, Ours: true, ByModel: true}) {
		name := cmp.Or(v.names[spelling{text: text[s.Start:s.End]}], s.Type)
		out.WriteString(text[next:s.Start] + "[" + name + "]")
		next = s.End
	}
	return out.String() + text[next:]
}

// spans returns what to replace in t, disjoint and in order.
func (v *Vault) spans(t Text) []Span {
	spans := slices.Clone(t.Found)
	for _, m := range v.matches(t) {
		spans = append(spans, Span{m.start, m.end, m.kind, m.secret})
	}
	var kept []Marker
	for m := range exactMarkers(t.Text) {
		if _, issued := v.Lookup(m); issued && !t.Ours {
			spans = append(spans, Span{Start: m.Start, End: m.End, Type: m.Type()})
		} else {
			kept = append(kept, m)
		}
	}
	// Among equals a known value comes first, since it has the type under which it was first found.
	slices.Reverse(spans)
	slices.SortStableFunc(spans, func(a, b Span) int { return cmp.Or(a.Start-b.Start, b.End-a.End) })

	merged := spans[:0]
	for _, s := range spans {
		for len(kept) > 0 && kept[0].End <= s.Start {
			kept = kept[1:]
		}
		switch last := len(merged) - 1; {
		case last >= 0 && s.Start < merged[last].End:
			merged[last].End, merged[last].Secret = max(merged[last].End, s.End), merged[last].Secret || s.Secret
		case len(kept) > 0 && kept[0].Start <= s.Start && s.End <= kept[0].End:
		default:
			merged = append(merged, s)
		}
	}
	if t.Number && len(merged) > 0 {
		merged[0].Start, merged[0].End = 0, len(t.Text)
		return merged[:1]
	}
	return merged
}
