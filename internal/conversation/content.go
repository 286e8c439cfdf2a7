package conversation

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"handrail/internal/jsontree"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
)

// contentOf returns what the engine checks: {"text": value} for one value, and {"text": [value, …]} for more.
func contentOf(values ...*jsontree.Node) (guardrail.Content, error) {
	open, end := `{"text":[`, `]}`
	if len(values) == 1 {
		open, end = `{"text":`, `}`
	}
	data := append(make([]byte, 0, len(values[0].Raw())+32), open...)
	for i, value := range values {
		if i > 0 {
			data = append(data, ',')
		}
		if value == nil {
			value = jsontree.Trusted("{}")
		}
		data = append(data, value.JSON()...)
	}
	return guardrail.ParseContent(append(data, end...))
}

func valuesOf(parts []*Part) []*jsontree.Node {
	values := make([]*jsontree.Node, len(parts))
	for i, part := range parts {
		values[i] = part.Value
	}
	return values
}

// valuesIn undoes [contentOf]. It fails if a transform gave back something that cannot stand where sent did.
func valuesIn(content guardrail.Content, sent ...*jsontree.Node) ([]*jsontree.Node, error) {
	values := []*jsontree.Node{jsontree.Trusted(content.JSON()).Get("text")}
	if len(sent) > 1 {
		values = values[0].Items()
	}
	fits := func(old, value *jsontree.Node) bool {
		return old == nil || value.Kind() == old.Kind() || value.Kind() == '"' && old.Kind() == '0'
	}
	if !slices.EqualFunc(sent, values, fits) {
		return nil, ErrReshaped
	}
	return values, nil
}

// ErrReshaped is the error for a transform whose answer cannot be written back.
var ErrReshaped = guardrail.Errorf(guardrail.ProviderRejected, "a transform changed the shape of the conversation")

// set rewrites the part, if value differs.
func (p *Part) set(value *jsontree.Node) {
	if isAttachment(p) {
		value = p.keepingFetched(value)
	}
	if p.Value == nil || value.Raw() == p.Value.Raw() {
		return
	}
	if p.Changed = true; p.Kind == Name {
		value = jsontree.Of(validName(value.Text()))
	}
	p.Value.Replace(value)
}

func validName(name string) string {
	const longest = 64
	name = strings.Map(func(r rune) rune {
		switch {
		case r == '[' || r == ']':
			return -1
		case r == '-', 'a' <= r && r <= 'z', 'A' <= r && r <= 'Z', '0' <= r && r <= '9':
			return r
		default:
			return '_'
		}
	}, name)
	return name[:min(len(name), longest)]
}

// textsOf returns the texts in content, keys that read as data included.
func textsOf(content guardrail.Content) []string {
	texts := make([]string, 0, len(content.Fields()))
	for _, field := range content.Fields() {
		texts = append(texts, field.Text)
	}
	return texts
}

// rewriteTexts returns content with change applied to each of its texts.
func rewriteTexts(content guardrail.Content, change func(guardrail.Field) string) (guardrail.Content, error) {
	texts := map[int]string{}
	for _, field := range content.Fields(guardrail.Text) {
		if text := change(field); text != field.Text {
			texts[field.Index] = text
		}
	}
	return content.Rewrite(texts)
}

// splitPath turns a path into the content of count values into the index of one of them, and the rest of the path.
// The index is -1 if the path stands for them all.
func splitPath(path string, count int) (index int, rest string) {
	rest, inside := strings.CutPrefix(path, "/text")
	if count == 1 {
		return 0, rest
	}
	step, _, _ := strings.Cut(strings.TrimPrefix(rest, "/"), "/")
	index, err := strconv.Atoi(step)
	if !inside || err != nil || index < 0 || index >= count {
		return -1, ""
	}
	return index, rest[1+len(step):]
}

// reportOn returns d's report with paths that point into the dialect's own JSON.
func reportOn(d *engine.Decision, parts ...*Part) engine.Report {
	report := d.Report()
	report.Unchecked = slices.Clone(report.Unchecked)
	for i, entry := range report.Unchecked {
		report.Unchecked[i].Path = ""
		if index, rest := splitPath(entry.Path, len(parts)); index >= 0 && parts[index].Value != nil {
			report.Unchecked[i].Path = safePointer(parts[index].Value) + rest
		}
	}
	return report
}

// enriched returns a text with the enrichment after it, unless it is JSON, which that would spoil.
func enriched(value *jsontree.Node, enrichment map[string]string) *jsontree.Node {
	if len(enrichment) == 0 || value.Kind() != '"' || jsontree.HoldsJSON(value.Text()) {
		return value
	}
	var texts []string
	for _, field := range slices.Sorted(maps.Keys(enrichment)) {
		if !slices.Contains(texts, enrichment[field]) {
			texts = append(texts, enrichment[field])
		}
	}
	return jsontree.Of(value.Text() + strings.Join(texts, ""))
}
