package pdf

import (
	"math"
	"slices"
	"unicode"
	"unicode/utf8"

	"handrail/shared/internal/document/extract"
)

// page is what has been painted on one page.
type page struct {
	glyphs, unknownGlyphs, curves int
	// unknownRun counts the glyphs since the last one that could be read.
	unknownRun int
	imageArea  float64
	// x and y are where the last glyph ended.
	x, y float64
	// rightToLeft holds the glyphs of a run that is yet to be written.
	rightToLeft []string
}

// isPicture reports whether the page may say something in a form other than text.
func (p page) isPicture(area float64) bool {
	// A scan often has a stamp or a page number on top. Text turned into outlines takes about ten curves a letter.
	const stampGlyphs, outlinedWord, unknownShare = 100, 50, 20
	switch {
	case p.glyphs == 0:
		return p.imageArea > 0 || p.curves > outlinedWord
	case p.glyphs < stampGlyphs && p.imageArea > area/2:
		return true
	}
	return p.unknownGlyphs*unknownShare > p.glyphs
}

func (p *painter) applyText(operator keyword, operands array) {
	last, previous := operand(operands, 0), operand(operands, 1)
	switch operator {
	case "BT", "Tm":
		p.line = p.matrix(operands)
		p.text = p.line
	case "Tc":
		p.charSpacing = p.number(last)
	case "Tw":
		p.wordSpacing = p.number(last)
	case "Tz":
		p.scale = p.number(last) / 100
	case "TL":
		p.leading = p.number(last)
	case "TD":
		p.leading = -p.number(last)
		fallthrough
	case "Td":
		p.startLine(p.number(previous), p.number(last))
	case "T*":
		p.startLine(0, -p.leading)
	case `"`:
		p.wordSpacing, p.charSpacing = p.number(operand(operands, 2)), p.number(previous)
		fallthrough
	case "'":
		p.startLine(0, -p.leading)
		fallthrough
	case "Tj", "TJ":
		for _, item := range p.list(last) {
			if text, ok := item.(string); ok {
				p.show(text)
			} else {
				p.advance(-p.number(item) / 1000 * p.size)
			}
		}
	}
}

func (p *painter) startLine(x, y float64) {
	p.line = translation(x, y).then(p.line)
	p.text = p.line
}

func (p *painter) advance(distance float64) { p.text = translation(distance*p.scale, 0).then(p.text) }

func (p *painter) show(text string) {
	// Bullets and signs in formulas often have no character. Several in a row could be a word.
	const unknownWord = 6
	if p.font == nil {
		p.font = p.loadFont(nil)
	}
	const glyphBytes = 4 // placing a glyph is several times the work of parsing a byte
	p.out.Spend(glyphBytes * len(text))
	for text != "" && !p.out.Stopped() {
		code := text[:p.font.codeLength(text)]
		text = text[len(code):]
		g := p.glyph(p.font, code)
		p.separate()
		p.write(g.text)
		p.page.glyphs++
		if g.unknown {
			p.page.unknownGlyphs++
			if p.page.unknownRun++; p.page.unknownRun == unknownWord {
				p.out.Skip(extract.Scanned)
			}
		} else if g.text != " " {
			p.page.unknownRun = 0
		}

		// Writers use wide letter spacing in place of spaces, but also to space a heading out.
		spacing := p.charSpacing
		if len(text) > 0 && spacing < p.size*0.2 {
			p.advance(spacing)
			spacing = 0
		}
		p.advance(g.width / 1000 * p.size)
		end := p.text.then(p.transform)
		p.page.x, p.page.y = end[4], end[5]
		if code == " " {
			spacing += p.wordSpacing
		}
		p.advance(spacing)
	}
}

// separate adds the space or line break that the gap before the next glyph stands for.
// A PDF need not hold either as a character.
func (p *painter) separate() {
	const wordGap, lineGap = 0.15, 0.6 // of the font size
	m := p.text.then(p.transform)
	dx, dy := m[4]-p.page.x, m[5]-p.page.y
	// The gap is measured in the text's own directions, so that turned pages read the same.
	determinant := (m[0]*m[3] - m[1]*m[2]) * p.size
	along, across := (dx*m[3]-dy*m[2])/determinant, (dy*m[0]-dx*m[1])/determinant
	switch {
	case p.font.vertical:
	case math.Abs(across) > lineGap:
		p.endRun()
		p.out.Break("\n")
	case along < -lineGap && len(p.page.rightToLeft) > 0: // painted in reading order, so there is nothing to turn round
		p.endRun()
	case along > wordGap && len(p.page.rightToLeft) > 0:
		p.write(" ")
	case along > wordGap, along < -2:
		p.out.Break(" ")
	}
}

// write holds back a run of Arabic or Hebrew, which is painted from its last letter to its first.
func (r *reader) write(text string) {
	first, _ := utf8.DecodeRuneInString(text)
	isRightToLeft := first >= '\u0590' && unicode.In(first, unicode.Arabic, unicode.Hebrew) && !unicode.IsDigit(first)
	continues := len(r.page.rightToLeft) > 0 && (text == " " || unicode.Is(unicode.Mn, first))
	if !isRightToLeft && !continues {
		r.endRun()
		r.out.Write(text)
	} else if r.out.Spend(valueBytes) {
		r.page.rightToLeft = append(r.page.rightToLeft, text)
	}
}

func (r *reader) endRun() {
	run := r.page.rightToLeft
	if len(run) == 0 {
		return
	}
	for _, text := range slices.Backward(run) {
		r.out.Write(text)
	}
	if run[len(run)-1] == " " {
		r.out.Break(" ")
	}
	r.page.rightToLeft = run[:0]
}
