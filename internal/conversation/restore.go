package conversation

import (
	"slices"
	"strings"

	"handrail/internal/conversation/flow"
	"handrail/internal/conversation/mask"
	"handrail/internal/jsontree"
	"handrail/shared/guardrail"
)

// restorer puts the values back in one part of an answer.
type restorer struct {
	x *Exchange
	// inCall is true for a tool call, and false for prose.
	inCall bool

	// invented says that a marker stands for nothing, and unsafe that a value was kept out of a link.
	invented, unsafe bool
	// hidden says that a secret was left as its marker, and secrets are those that were restored.
	hidden  bool
	secrets []string
	// grown counts the bytes put back, since a marker can repeat without limit.
	grown int
}

// value returns the JSON of a part with its values back, each with the type that schema asks for.
func (r *restorer) value(part *jsontree.Node, s schema) (string, error) {
	raw := part.Raw()
	if (r.inCall || s.root != nil) && part.Kind() == '"' && !jsontree.HoldsJSON(part.Text()) {
		if repaired := quoteMarkers(part.Text()); jsontree.HoldsJSON(repaired) {
			raw = jsontree.Quote(repaired)
		}
	}
	p := &jsontree.Parser{MaxDepth: guardrail.MaxDepth, MaxValues: guardrail.MaxValues}
	root := jsontree.Trusted(raw)
	var patch jsontree.Patch
	if err := r.walk(p, &patch, root, s, 0); err != nil {
		return "", guardrail.Errorf(guardrail.InvalidRequest, "%v", err)
	}
	if r.grown > guardrail.MaxRequestBytes {
		return "", guardrail.Errorf(guardrail.InvalidRequest, "the restored answer would be over the size limit of 6 MB")
	}
	return patch.Apply(root), nil
}

func (r *restorer) walk(p *jsontree.Parser, patch *jsontree.Patch, n *jsontree.Node, s schema, depth int) error {
	if n.Kind() == '"' && jsontree.HoldsJSON(n.Text()) {
		if _, err := p.Expand(n, depth+1); err != nil {
			return err
		}
	} else if n.Kind() == '"' {
		r.restoreString(patch, n, s)
	}
	for _, child := range n.Children() {
		inner := s.of(n, child)
		if name := r.text(child.Name()); name != child.Name() {
			patch.Rename(child, name)
		}
		if err := r.walk(p, patch, child, inner, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (r *restorer) restoreString(patch *jsontree.Patch, n *jsontree.Node, s schema) {
	text := r.text(n.Text())
	if text == n.Text() {
		return
	}
	wasNumber := false
	for m := range mask.Markers(n.Text()) {
		value, _ := r.x.state.vault.Lookup(m)
		wasNumber = value.Number && value.Text == text
		break
	}
	if number, fits := s.number(text, wasNumber); fits && n.Parent() != nil {
		patch.SetJSON(n, number)
	} else {
		patch.SetText(n, s.fit(text))
	}
}

// use is a marker that stands for a value.
type use struct {
	mask.Marker
	mask.Value
}

// text restores a text that is not JSON.
func (r *restorer) text(text string) string {
	uses := r.usesIn(text)
	if len(uses) == 0 {
		return text
	}
	var safe []use
	for link := range flow.Links(text) {
		before, _ := slices.BinarySearchFunc(uses, link.Start, func(u use, at int) int { return u.Start - at })
		end, _ := slices.BinarySearchFunc(uses, link.End, func(u use, at int) int { return u.Start - at })
		inLink := r.safeInLink(text, link, uses[before:end])
		r.escapeQuery(text, link, inLink)
		safe = append(append(safe, uses[:before]...), inLink...)
		uses = uses[end:]
	}
	safe = append(safe, uses...)
	for _, u := range safe {
		if u.Secret {
			r.secrets = append(r.secrets, u.Text)
		}
	}
	return fill(text, 0, safe)
}

func (r *restorer) usesIn(text string) (uses []use) {
	vault := r.x.state.vault
	markers := slices.Collect(mask.Markers(text))
	variables := map[string]bool{}
	for _, m := range markers {
		if r.inCall && m.Form == mask.Bare && strings.HasPrefix(strings.TrimLeft(text[m.End:], " "), "=") {
			variables[m.Name] = true
		}
	}
	for _, m := range markers {
		value, issued := vault.Lookup(m)
		switch {
		case !issued && !vault.Invented(text, m, r.inCall), m.Form == mask.Bare && variables[m.Name]:
		case m.Form != mask.Exact && r.x.wasWritten(text[m.Start:m.End]):
		case !issued:
			r.invented = true
		case value.Secret && !r.inCall && !r.x.plan.Conversation.SecretsInAnswers:
			r.hidden = true
		case r.grown <= guardrail.MaxRequestBytes:
			uses, r.grown = append(uses, use{m, value}), r.grown+len(value.Text)
		}
	}
	return uses
}

// safeInLink returns the uses that may be restored inside a link. A client fetches an image unasked,
// so a value in its URL goes straight to the host.
func (r *restorer) safeInLink(text string, link flow.Link, uses []use) []use {
	if len(uses) == 0 {
		return nil
	}
	end := max(link.End, uses[len(uses)-1].End)
	filled := fill(text[:end], link.Start, uses)
	host, history := flow.HostOf(filled), r.x.history()
	// A value with a space in it runs past the end of the link that it came in.
	if last := uses[len(uses)-1]; strings.Contains(last.Text, " ") && r.x.wasWritten(filled) {
		return uses
	}
	// A tool has to be given its URL, so only a host that some tool's result put forward is doubted.
	if r.inCall && !link.Markup && !history.FromTools(host) {
		return uses
	}
	return slices.DeleteFunc(slices.Clone(uses), func(u use) bool {
		allowed := history.MayLink(host, u.Text, mask.Marker{Form: mask.Escaped}.Spell(u.Text)) || u.Secret && r.inCall
		r.unsafe = r.unsafe || !allowed
		return !allowed
	})
}

// escapeQuery marks the values that would spoil a link's query, since a model cannot escape what it does not see.
// One that the request had in the same place keeps its bytes.
func (r *restorer) escapeQuery(text string, link flow.Link, uses []use) {
	query := link.Start + strings.IndexByte(text[link.Start:link.End], '?')
	for i, u := range uses {
		if query < link.Start || u.Start < query || text[u.Start-1] != '=' || !strings.ContainsAny(u.Text, " +&#") {
			continue
		}
		if name := text[strings.LastIndexAny(text[:u.Start], "?&")+1 : u.Start]; !r.x.wasWritten(name + u.Text) {
			uses[i].Form = mask.Escaped
		}
	}
}

// fill returns text from an offset on, with the values in place of their markers.
func fill(text string, from int, uses []use) string {
	var out strings.Builder
	for _, u := range uses {
		out.WriteString(text[from:u.Start])
		out.WriteString(u.Spell(u.Text))
		from = u.End
	}
	out.WriteString(text[from:])
	return out.String()
}

// quoteMarkers mends the JSON of a model that wrote a marker where the schema asks for a number,
// as in {"zip": [POSTCODE_1]}.
func quoteMarkers(text string) string {
	var out strings.Builder
	next, scanned, inString := 0, 0, false
	for m := range mask.Markers(text) {
		for ; scanned < m.Start; scanned++ {
			switch text[scanned] {
			case '\\':
				scanned++
			case '"':
				inString = !inString
			}
		}
		if !inString {
			out.WriteString(text[next:m.Start] + `"[` + m.Name + `]"`)
			next = m.End
		}
	}
	return out.String() + text[next:]
}
