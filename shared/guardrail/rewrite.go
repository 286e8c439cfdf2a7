package guardrail

import (
	"fmt"

	"handrail/internal/jsontree"
)

// Rewrite returns c with new text in the given fields, by [Field.Index]. Every
// other byte stays as written, a string that held JSON still does, and a
// changed number becomes a string.
func (c Content) Rewrite(texts map[int]string) (Content, error) {
	if len(texts) == 0 {
		return c, nil
	}
	var patch jsontree.Patch
	keys := keyNamer{}
	for _, f := range c.fields {
		text, given := texts[f.Index]
		if !given || text == f.Text {
			continue
		}
		switch {
		case !f.HasText():
			return Content{}, f.Uninspectable()
		case f.IsKey:
			patch.Rename(f.node, keys.unique(f.node.Parent(), text))
		case f.File != nil:
			patch.SetText(f.value, f.encode(text))
		default:
			patch.SetText(f.node, text)
		}
	}
	if patch.IsEmpty() {
		return c, nil
	}
	return parseContent(patch.Apply(c.root))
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
