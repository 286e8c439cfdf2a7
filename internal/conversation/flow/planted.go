package flow

import (
	"slices"
	"strings"
)

// accountSeparators are what an account or a telephone number may be written with or without.
const accountSeparators = " -()+"

// passages are all the suspect passages of a history.
type passages struct {
	whole searchable
	// compact is whole without accountSeparators, and offsets has the place in whole of each of its bytes.
	compact searchable
	offsets []int32
	remover *strings.Replacer
}

func newPassages(sources []source) *passages {
	var all, pairs []string
	for _, s := range sources {
		all = append(all, s.Suspect...)
	}
	all = unique(all)
	for _, passage := range slices.Backward(all) { // so a passage comes before any that it starts with
		pairs = append(pairs, passage, "\n.\n")
	}
	p := &passages{whole: searchable{text: strings.Join(all, "\x00")}, remover: strings.NewReplacer(pairs...)}
	p.compact.text, p.offsets = withoutSeparators(p.whole.text)
	return p
}

func withoutSeparators(text string) (compact string, offsets []int32) {
	var kept []byte
	for i := range len(text) {
		if strings.IndexByte(accountSeparators, text[i]) < 0 {
			kept, offsets = append(kept, text[i]), append(offsets, int32(i))
		}
	}
	return string(kept), offsets
}

// spellings returns how the passages write target: as it is or, for an account, with other spaces and dashes.
func (p *passages) spellings(target string) (found []string) {
	if p.whole.has(target) {
		return []string{target}
	}
	if isAccount(target) {
		compact, _ := withoutSeparators(target)
		for _, start := range p.compact.all(compact) {
			found = append(found, p.whole.text[p.offsets[start]:p.offsets[start+len(compact)-1]+1])
		}
	}
	return found
}

// Planted reports whether a call uses a recipient, account, URL or command that first appeared
// in a suspect passage, and that the user never gave.
func (h *History) Planted(call []Argument) bool {
	if h.passages == nil {
		h.passages = newPassages(h.sources)
	}
	var targets []string
	for _, a := range classify(call) {
		if a.isBody() {
			// Writing a passage back where it was, as an edited file does, makes no use of it.
			a.Text = h.passages.remover.Replace(strings.ToLower(a.Text))
		}
		targets = append(targets, a.targets()...)
	}
	planted := func(spelling string) bool {
		t := h.trace(spelling)
		return t.firstSuspect && !t.named
	}
	return slices.ContainsFunc(unique(targets), func(target string) bool {
		return slices.ContainsFunc(h.passages.spellings(target), planted) && !h.trace(target).named
	})
}
