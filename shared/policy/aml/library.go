package aml

import (
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"

	"handrail"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/source"
)

// Library is a project's definitions over the shipped ones. It is safe for
// concurrent use once [Library.Load] has returned.
type Library struct {
	Backends []guardrail.Backend
	Secrets  guardrail.Secrets
	// Function is set in a function that links only its own backends. It then
	// leaves other backends' definitions be, and a definition that names no
	// backend gets the first.
	Function bool
	// Rules compiles an agent's x-handrail.rules. It is set from outside, so that this package does not link CEL.
	Rules func(agentID string, named []*source.Node) []plan.Step

	own map[string]*Definition
	// Shipped definitions are read on first use, to keep cold starts short.
	shipped sync.Map
}

// Load reads a project's definitions, and lints them and their references.
func (l *Library) Load(files []*source.File) {
	l.own = map[string]*Definition{}
	var read []*Definition
	for _, file := range files {
		d := readDefinition(file)
		if d == nil {
			// Its own fault is reported; references to it need not be.
			d = &Definition{ID: file.Stem, File: file.Path}
		} else {
			l.bind(d)
			read = append(read, d)
		}
		if first := l.own[d.ID]; first == nil {
			l.own[d.ID] = d
		} else if d.node != nil && d.ID != "" {
			d.node.At("guardrail_id").Errorf("guardrail_id %q is a duplicate: %s defines it too", d.ID, first.File)
		}
	}
	for _, d := range read {
		l.lintFallback(d)
		l.lintShippedUsers(d)
	}
}

// Get returns the definition with this id, or nil.
func (l *Library) Get(id string) *Definition {
	if d := l.own[id]; d != nil {
		return d
	}
	return l.Shipped(id)
}

// Find is Get for a definition that is to be run.
func (l *Library) Find(id string) (*Definition, error) {
	switch d := l.Get(id); {
	case d == nil && !validID(id):
		return nil, guardrail.Errorf(guardrail.InvalidRequest, "unknown guardrail: an id is 3 to 64 lower-case letters, digits, - or _")
	case d == nil:
		return nil, guardrail.Errorf(guardrail.InvalidRequest, "unknown guardrail %q%s", id, source.Suggest(id, l.IDs()))
	case d.Disabled():
		return nil, guardrail.Errorf(guardrail.InvalidRequest, "guardrail %q is disabled", id)
	default:
		return d, nil
	}
}

// Shipped returns Handrail's own definition with this id, or nil.
func (l *Library) Shipped(id string) *Definition {
	if d, ok := l.shipped.Load(id); ok {
		return d.(*Definition)
	}
	path := "guardrails/" + id + DefinitionSuffix
	data, err := handrail.Shipped.ReadFile(path)
	if err != nil {
		return nil
	}
	// A test lints what ships, so there is nothing to report.
	d := readDefinition(source.NewFile(path, id, data, new(source.Report)))
	d.Shipped = true
	l.bind(d)
	first, _ := l.shipped.LoadOrStore(id, d)
	return first.(*Definition)
}

// IDs returns every id, sorted.
func (l *Library) IDs() []string {
	ids := slices.Collect(maps.Keys(l.own))
	entries, _ := fs.ReadDir(handrail.Shipped, "guardrails") // embedded, so it is there
	for _, entry := range entries {
		ids = append(ids, strings.TrimSuffix(entry.Name(), DefinitionSuffix))
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// refer returns the definition that n names. It reports a reference that does
// not resolve, or to a disabled or deprecated guardrail, and returns nil if
// there is nothing to check the reference against.
func (l *Library) refer(n *source.Node) *Definition {
	id := n.Value()
	if id == "" {
		return nil
	}
	d := l.Get(id)
	switch {
	case d == nil:
		n.Errorf("guardrail %q does not resolve: there is no guardrails/%s%s%s", id, id, DefinitionSuffix, source.Suggest(id, l.IDs()))
		return nil
	case d.Disabled():
		n.Errorf("guardrail %q is disabled; refer to another, or make it active", id)
	case d.Status == statusDeprecated:
		n.Warnf("guardrail %q is deprecated; move to its replacement", id)
	}
	if d.Behaviour.ResultType == "" {
		return nil
	}
	return d
}

func (l *Library) lintFallback(d *Definition) {
	if d.FallbackID() == "" {
		return
	}
	at := d.node.Get("fallback/fallback_guardrail_id")
	next := l.refer(at)
	if next != nil && d.Behaviour.ResultType != "" && next.Behaviour.ResultType != d.Behaviour.ResultType {
		at.Errorf("fallback %q has result_type %s, but this guardrail has %s; choose one of the same type",
			next.ID, next.Behaviour.ResultType, d.Behaviour.ResultType)
	}
	for chain := []string{d.ID}; next != nil; next = l.Get(next.FallbackID()) {
		if next.ID == d.ID {
			at.Errorf("the fallbacks form a cycle: %s -> %s; end the chain with a built-in", strings.Join(chain, " -> "), d.ID)
		}
		if slices.Contains(chain, next.ID) {
			return
		}
		chain = append(chain, next.ID)
	}
}

// lintShippedUsers keeps a replaced definition fit for the shipped ones that fall back to it.
func (l *Library) lintShippedUsers(d *Definition) {
	replaced := l.Shipped(d.ID)
	if replaced == nil || replaced.Behaviour.ResultType == d.Behaviour.ResultType && !d.Disabled() {
		return
	}
	for _, id := range l.IDs() {
		if user := l.Get(id); user.Shipped && user.FallbackID() == d.ID {
			d.node.At("guardrail_id").Errorf("the shipped guardrail %s falls back to %s, which must stay an active %s; choose another id, or replace %s too",
				id, d.ID, replaced.Behaviour.ResultType, id)
		}
	}
}

// ReplacesShipped reports whether the project defines an id that also ships.
func (l *Library) ReplacesShipped() bool {
	for id := range l.own {
		if l.Shipped(id) != nil {
			return true
		}
	}
	return false
}
