package guardrail

import (
	"encoding/base64"
	"strings"

	"handrail/internal/jsontree"
)

// encoded returns the new value of a file's body, or false if the file cannot hold text in place of its own.
func (f Field) encoded(text string) (string, bool) {
	data, ok := []byte(text), true
	if reading := f.File.reading; reading != nil {
		if reading.Rewrite == nil {
			return "", false
		}
		data, ok = reading.Rewrite(text)
	}
	return f.File.prefix + base64.StdEncoding.EncodeToString(data), ok
}

// replacement returns the JSON that puts text where the file f stands, in a form that a model's API takes there.
func (f Field) replacement(text string) map[*node]string {
	n, quoted := f.node, jsontree.Quote(text)
	switch {
	case n.Get("type").Text() == "input_file":
		return map[*node]string{n: `{"type":"input_text","text":` + quoted + `}`}
	case f.value.Name() == "file_data" && n.Parent().Get("type").Text() == "file": // that part takes only PDFs
		return map[*node]string{n.Parent(): `{"type":"text","text":` + quoted + `}`}
	case f.value.Name() == "data" && n.Parent().Get("type").Text() == "document":
		return map[*node]string{n: `{"type":"text","media_type":"text/plain","data":` + quoted + `}`}
	}
	body := base64.StdEncoding.EncodeToString([]byte(text))
	if f.File.prefix != "" {
		body = "data:text/plain;base64," + body
	}
	members := map[*node]string{f.value: jsontree.Quote(body)}
	for _, name := range [...]string{"mime_type", "media_type"} {
		if member := stringMember(n, name); member != nil {
			members[member] = `"text/plain"`
		}
	}
	return members
}

// asTextFilename keeps a name from promising a format that the file no longer has.
func asTextFilename(name string) string { return strings.TrimSuffix(name, ".txt") + ".txt" }

// isWithin reports whether n, or something that holds it, is among nodes.
func isWithin(n *node, nodes map[*node]string) bool {
	for ; n != nil && len(nodes) > 0; n = n.Parent() {
		if _, ok := nodes[n]; ok {
			return true
		}
	}
	return false
}
