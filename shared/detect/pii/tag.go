package pii

import (
	"slices"
	"strings"

	"handrail/shared/detect/internal/structure"
	"handrail/shared/detect/names"
	"handrail/shared/detect/redact"
	"handrail/shared/guardrail"
)

// tag returns the tagger's findings, less those that the text around them or the scanned findings explain better.
func (d *scanner) tag(view string, scanned []guardrail.Finding) []guardrail.Finding {
	find := names.Find
	if d.keepPublic {
		find = names.FindPrivate
	}
	ids := redact.Merge(slices.DeleteFunc(slices.Clone(scanned), func(f guardrail.Finding) bool {
		return !isRecordID(f.Type) || f.Score < likely
	}))
	return slices.DeleteFunc(find(view), func(f guardrail.Finding) bool {
		if f.Type == person {
			return isIdentifier(view, f)
		}
		// The tagger takes a row of labelled ids for house numbers.
		number := f.Start + strings.IndexAny(view[f.Start:f.End], "0123456789")
		return overlapsAny(guardrail.Finding{Start: number, End: number + 1}, ids)
	})
}

// isIdentifier reports whether a name is a variable or a type in source code, outside any string or comment.
func isIdentifier(view string, f guardrail.Finding) bool {
	lead := view[max(0, f.Start-reachBefore):f.Start]
	lead = strings.TrimRight(lead[strings.LastIndexByte(lead, '\n')+1:], " ")
	return lead != "" && strings.IndexByte("(,:=", lead[len(lead)-1]) >= 0 && !strings.ContainsAny(lead, "\"'`#/") &&
		!strings.Contains(view[f.Start:f.End], " ") && structure.InCode(view, f.Start)
}
