package guardrail

import (
	"fmt"
	"maps"

	"handrail/internal/jsontree"
)

// Rewrite returns c with new text in the given fields, by [Field.Index]. Every
// other byte stays as written, a string that held JSON still does, and a
// changed number becomes a string. See also [Content.ReplacedFiles].
func (c Content) Rewrite(texts map[int]string) (Content, error) {
	if len(texts) == 0 {
		return c, nil
	}
	var patch jsontree.Patch
	files, err := c.rewriteFiles(texts)
	if err != nil {
		return Content{}, err
	}
	for n, json := range files.values {
		if !isWithin(n.Parent(), files.values) {
			patch.SetJSON(n, json)
		}
	}
	keys := keyNamer{}
	for _, f := range c.fields {
		text, given := texts[f.Index]
		if !given {
			text = f.Text
		}
		if f.OfFile && f.Name == "filename" && files.replaced[f.node.Parent()] {
			text = asTextFilename(text)
		}
		switch {
		case text == f.Text || f.File != nil:
		case f.IsKey && !isWithin(f.node.Parent(), files.values):
			patch.Rename(f.node, keys.unique(f.node.Parent(), text))
		case !f.IsKey && !isWithin(f.node, files.values):
			patch.SetText(f.node, text)
		}
	}
	if patch.IsEmpty() {
		return c, nil
	}
	c.replacedFiles += len(files.replaced)
	return c.derive(patch.Apply(c.root))
}

// fileEdits holds the new JSON for the nodes of changed files, and which of those files became text.
type fileEdits struct {
	values   map[*node]string
	replaced map[*node]bool
}

func (c Content) rewriteFiles(texts map[int]string) (edits fileEdits, err error) {
	for index, text := range texts {
		if index < 0 || index >= len(c.fields) || c.fields[index].File == nil || text == c.fields[index].Text {
			continue
		}
		f := c.fields[index]
		if !f.HasText() {
			return fileEdits{}, f.Uninspectable()
		}
		if edits.values == nil {
			edits = fileEdits{map[*node]string{}, map[*node]bool{}}
		}
		if body, ok := f.encoded(text); ok {
			edits.values[f.value] = jsontree.Quote(body)
		} else {
			maps.Copy(edits.values, f.replacement(text))
			edits.replaced[f.node] = true
		}
	}
	return edits, nil
}

// keyNamer counts each object's keys, so that two keys redacted to the same
// marker do not become one and lose a value.
type keyNamer map[*node]map[string]int

func (k keyNamer) unique(object *node, key string) string {
	uses := k[object]
	if uses == nil {
		uses = make(map[string]int, len(object.Children()))
		for _, member := range object.Children() {
			uses[member.Name()] = 1
		}
		k[object] = uses
	}
	name := key
	for uses[name] > 0 {
		uses[key]++
		name = fmt.Sprintf("%s (%d)", key, uses[key])
	}
	uses[name] = 1
	return name
}
