package guardrail

import "handrail/internal/jsontree"

type node = jsontree.Node

// parser holds one request to the limits, across all the JSON in it.
type parser struct{ jsontree.Parser }

func newParser() *parser { return &parser{jsontree.Parser{MaxDepth: MaxDepth, MaxValues: MaxValues}} }

func (p *parser) parse(text string, depth int) (*node, error) { return invalid(p.Parse(text, depth)) }

func (p *parser) expand(host *node, depth int) (*node, error) { return invalid(p.Expand(host, depth)) }

func invalid(n *node, err error) (*node, error) {
	if err != nil {
		return nil, Errorf(InvalidRequest, "%v", err)
	}
	return n, nil
}

// stringMember returns n's member called name if it is a string.
func stringMember(n *node, name string) *node {
	if member := n.Get(name); member.Kind() == '"' {
		return member
	}
	return nil
}
