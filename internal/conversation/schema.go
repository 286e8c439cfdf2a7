package conversation

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"handrail/internal/conversation/mask"
	"handrail/internal/jsontree"
)

// schema is the part of a tool's JSON Schema that describes one value. The zero value says nothing of it.
type schema struct {
	root *jsontree.Node
	// choices are the schemas that the value may fit.
	choices []*jsontree.Node
}

func newSchema(root *jsontree.Node) schema {
	s := schema{root: root}
	s.add(root)
	return s
}

// add takes in n and whatever it refers to.
func (s *schema) add(n *jsontree.Node) {
	const mostChoices = 64
	if n.Kind() != '{' || len(s.choices) >= mostChoices || slices.Contains(s.choices, n) {
		return
	}
	s.choices = append(s.choices, n)
	if path, local := strings.CutPrefix(n.Get("$ref").Text(), "#/"); local {
		target := s.root
		for step := range strings.SplitSeq(path, "/") {
			target = target.Get(step)
		}
		s.add(target)
	}
	for _, combiner := range []string{"anyOf", "oneOf", "allOf"} {
		for _, choice := range n.Get(combiner).Items() {
			s.add(choice)
		}
	}
}

// of returns the schema of a child of parent.
func (s schema) of(parent, child *jsontree.Node) schema {
	inner := schema{root: s.root}
	for _, choice := range s.choices {
		switch parent.Kind() {
		case '{':
			if property := choice.Get("properties").Get(child.Name()); property != nil {
				inner.add(property)
			} else {
				inner.add(choice.Get("additionalProperties"))
			}
		case '[':
			inner.add(choice.Get("items"))
		default: // arguments come as a string that holds them
			if parent.Parent() == nil {
				return s
			}
		}
	}
	return inner
}

func (s schema) allows(types ...string) bool {
	return slices.ContainsFunc(s.choices, func(choice *jsontree.Node) bool {
		for name := range choice.Get("type").Leaves() {
			if slices.Contains(types, name.Text()) {
				return true
			}
		}
		return false
	})
}

// number returns text as a JSON number, if the schema asks for one or leaves it open and the value was one.
func (s schema) number(text string, wasNumber bool) (string, bool) {
	numeric, textual := s.allows("integer", "number"), s.allows("string")
	if numeric == textual {
		return text, wasNumber
	}
	digits := text
	if !json.Valid([]byte(text)) {
		digits = strings.TrimLeft(mask.Compact(text), "+0")
	}
	return digits, numeric && jsontree.Trusted(digits).Kind() == '0'
}

// fit returns a restored text in the spelling that the schema's enum or pattern asks for, if it has another.
// The model would have seen to that, and cannot do it to a marker.
func (s schema) fit(text string) string {
	const longestValue, longestPattern = 100, 200
	if len(text) > longestValue {
		return text
	}
	compact := mask.Compact(text)
	spellings := []string{
		text, compact, "+" + compact, strings.TrimPrefix(compact, "+"),
		strings.ToUpper(compact), strings.ToUpper(text), strings.ToLower(text),
	}
	for _, choice := range s.choices {
		allowed := choice.Get("enum").Items()
		i := slices.IndexFunc(allowed, func(n *jsontree.Node) bool { return strings.EqualFold(n.Text(), text) })
		if i >= 0 && !slices.ContainsFunc(allowed, func(n *jsontree.Node) bool { return n.Text() == text }) {
			return allowed[i].Text()
		}
		if source := choice.Get("pattern").Text(); source != "" && len(source) <= longestPattern {
			if pattern, err := regexp.Compile(source); err == nil && slices.ContainsFunc(spellings, pattern.MatchString) {
				return spellings[slices.IndexFunc(spellings, pattern.MatchString)]
			}
		}
	}
	return text
}
