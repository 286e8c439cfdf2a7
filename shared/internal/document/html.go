package document

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"handrail/shared/guardrail"
	"handrail/shared/internal/document/extract"
)

// piece is some text, and the bytes of the page that it came from.
type piece struct {
	text       string
	start, end int
	// escaped is true for ordinary text, which needs escaping to go back in.
	escaped bool
}

// passage is a paragraph, whose pieces only inline tags divide, or one tag, comment or script.
type passage []piece

func (p passage) text() string {
	size := 0
	for _, piece := range p {
		size += len(piece.text)
	}
	var text strings.Builder
	text.Grow(size)
	for _, piece := range p {
		text.WriteString(piece.text)
	}
	return text.String()
}

// splitHTML gives everything in a page but its bare tags. What interrupts a paragraph
// comes after it, so that a tag or a comment cannot split a word. add must not keep the passage.
func splitHTML(page string, add func(passage)) {
	var paragraph passage
	var asides []piece
	flush := func() {
		if slices.ContainsFunc(paragraph, func(p piece) bool { return strings.TrimSpace(p.text) != "" }) {
			add(paragraph)
		}
		for i := range asides {
			add(asides[i : i+1])
		}
		paragraph, asides = paragraph[:0], asides[:0]
	}
	tokens, inCode := html.NewTokenizer(strings.NewReader(page)), false
	for at := 0; at < len(page); {
		kind := tokens.Next()
		p := piece{start: at, end: at + len(tokens.Raw())}
		if kind == html.ErrorToken { // the page ends inside a tag
			p.end = len(page)
		}
		p.text, at = page[p.start:p.end], p.end
		token := tokens.Token()
		switch {
		case kind == html.TextToken && !inCode:
			p.text, p.escaped = token.Data, true
			if len(paragraph) == cap(paragraph) { // append's own growth slows on long lists
				paragraph = slices.Grow(paragraph, len(paragraph))
			}
			paragraph = append(paragraph, p)
		case token.DataAtom == 0 || len(strings.Trim(p.text, "</> ")) > len(token.Data):
			if len(token.Attr) > 0 && strings.Contains(p.text, "&") {
				p.text = token.String() // decodes every entity that is not needed
			}
			asides = append(asides, p)
		}
		if token.DataAtom != 0 && !isInline(token.DataAtom) {
			flush()
		}
		inCode = kind != html.EndTagToken && holdsCode(token.DataAtom)
	}
	flush()
}

func isInline(tag atom.Atom) bool {
	switch tag {
	case atom.A, atom.Abbr, atom.B, atom.Bdi, atom.Bdo, atom.Big, atom.Cite, atom.Code, atom.Data, atom.Del, atom.Dfn,
		atom.Em, atom.Font, atom.I, atom.Img, atom.Ins, atom.Kbd, atom.Mark, atom.Nobr, atom.Q, atom.S, atom.Samp,
		atom.Script, atom.Small, atom.Span, atom.Strike, atom.Strong, atom.Style, atom.Sub, atom.Sup, atom.Time,
		atom.Tt, atom.U, atom.Var, atom.Wbr:
		return true
	}
	return false
}

// holdsCode reports whether a tag's content is neither markup nor escaped.
func holdsCode(tag atom.Atom) bool {
	switch tag {
	case atom.Script, atom.Style, atom.Noscript, atom.Iframe, atom.Noembed, atom.Noframes, atom.Xmp, atom.Plaintext:
		return true
	}
	return false
}

// readHTML reads a page that lies inside another file, or is not UTF-8. Of its tags it keeps the words.
func (r *reader) readHTML(page string) {
	if len(page) > extract.MaxTextBytes {
		r.Skip(extract.TooLarge)
		return
	}
	splitHTML(page, func(p passage) {
		if p[0].escaped {
			r.Line(p.text())
			return
		}
		tokens := html.NewTokenizer(strings.NewReader(p[0].text))
		kind := tokens.Next()
		if len(tokens.Raw()) < len(p[0].text) || kind != html.StartTagToken && kind != html.SelfClosingTagToken {
			r.Property(p[0].text)
			return
		}
		for _, attribute := range tokens.Token().Attr {
			switch attribute.Key {
			case "alt", "title", "href", "content", "value", "placeholder", "aria-label", "action":
				r.Property(attribute.Val)
			default:
				if extract.IsSentence(attribute.Val) {
					r.Property(attribute.Val)
				}
			}
		}
	})
}

// passageBreak stands between passages. Its space tells it from a blank line inside one.
const passageBreak = "\n \n"

// readRewritableHTML reads a page so that a transform's changes can be put back where they came from.
func readRewritableHTML(page string) guardrail.Reading {
	var text strings.Builder
	splitHTML(page, func(p passage) {
		if text.Len() > 0 {
			text.WriteString(passageBreak)
		}
		text.WriteString(passageText(p))
	})
	rewrite := func(text string) ([]byte, bool) { return rewriteHTML(page, text) }
	return guardrail.Reading{Text: text.String(), Rewrite: rewrite}
}

// passageText has no passageBreak in it, nor half of one at an end.
func passageText(p passage) string {
	text := strings.TrimSpace(p.text())
	for range 2 { // two can overlap
		text = strings.ReplaceAll(text, passageBreak, "\n\t\n")
	}
	return text
}

// rewriteHTML fails if a change ran across passages, since it then has no one place in the page.
func rewriteHTML(page, text string) ([]byte, bool) {
	texts := strings.Split(text, passageBreak)
	var changes []piece
	count := 0
	splitHTML(page, func(p passage) {
		if count++; count <= len(texts) && texts[count-1] != passageText(p) {
			old := p.text()
			before, after, _ := strings.Cut(old, strings.TrimSpace(old))
			changes = append(changes, p.changes(before+texts[count-1]+after)...)
		}
	})
	if count != len(texts) {
		return nil, false
	}
	slices.SortFunc(changes, func(a, b piece) int { return cmp.Compare(a.start, b.start) })
	var out []byte
	at := 0
	for _, change := range changes {
		if change.escaped {
			change.text = strings.NewReplacer("&", "&amp;", "<", "&lt;").Replace(change.text)
		}
		out = append(append(out, page[at:change.start]...), change.text...)
		at = change.end
	}
	return append(out, page[at:]...), true
}

// changes shares text out among the pieces, and returns those that differ.
// A changed piece takes the text up to the next piece that is found unchanged.
func (p passage) changes(text string) (changed []piece) {
	// Any sharing gives the right text, so the search can be short, which keeps it linear.
	const lookAhead, slack = 4, 256
	for i := 0; i < len(p); {
		if rest, same := strings.CutPrefix(text, p[i].text); same && (i < len(p)-1 || rest == "") {
			text, i = rest, i+1
			continue
		}
		next, taken, reach := min(i+lookAhead, len(p)), -1, slack
		for j := i + 1; j < next && taken < 0; j++ {
			reach += 2*len(p[j-1].text) + len(p[j].text)
			if taken = strings.Index(text[:min(reach, len(text))], p[j].text); taken >= 0 {
				next = j
			}
		}
		if taken < 0 {
			if taken = 0; next == len(p) {
				taken = len(text)
			}
		}
		for _, piece := range p[i:next] {
			piece.text, text, taken = text[:taken], text[taken:], 0
			changed = append(changed, piece)
		}
		i = next
	}
	return changed
}
