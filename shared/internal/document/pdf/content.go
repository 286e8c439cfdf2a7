package pdf

import (
	"bytes"
	"math"

	"handrail/shared/internal/document/extract"
)

// matrix is a transformation, written as PDF does: a b c d e f.
type matrix [6]float64

func identity() matrix { return matrix{1, 0, 0, 1, 0, 0} }

func translation(x, y float64) matrix { return matrix{1, 0, 0, 1, x, y} }

func (m matrix) then(n matrix) matrix {
	return matrix{
		m[0]*n[0] + m[1]*n[2], m[0]*n[1] + m[1]*n[3],
		m[2]*n[0] + m[3]*n[2], m[2]*n[1] + m[3]*n[3],
		m[4]*n[0] + m[5]*n[2] + n[4], m[4]*n[1] + m[5]*n[3] + n[5],
	}
}

// state is the part of the graphics state that bears on text. Colour, clipping
// and the rendering mode are left out, so that hidden text is read like any other.
type state struct {
	transform                                      matrix
	font                                           *font
	size, charSpacing, wordSpacing, scale, leading float64
}

func initialState() state { return state{transform: identity(), size: 1, scale: 1} }

// painter runs one content stream.
type painter struct {
	*reader
	state
	resources  dict
	saved      []state
	text, line matrix
	depth      int
}

const (
	// maxOperands is more than any operator takes.
	maxOperands    = 64
	maxSavedStates = 10_000
	// usualValues is how long an operand can be before the memory that it takes is counted.
	usualValues = 1024
)

func (p *painter) run(content []byte) {
	p.text, p.line = identity(), identity()
	s := &scanner{data: content}
	var operands array
	for !p.out.Stopped() {
		token := s.next()
		operator, ok := token.(keyword)
		switch {
		case s.overflowed:
			p.out.Skip(extract.TooLarge)
		case !ok:
			if s.values > usualValues {
				p.out.Spend(s.values * valueBytes)
			}
			if len(operands) == maxOperands {
				operands = operands[1:]
			}
			operands = append(operands, token)
		case operator == endOfData:
			return
		default:
			if operator == "ID" {
				p.skipInlineImage(s)
			}
			p.apply(operator, operands)
			operands = operands[:0]
		}
	}
}

// operand counts back from the last operand, since viewers ignore spare ones before it.
func operand(operands array, fromEnd int) any {
	if fromEnd >= len(operands) {
		return nil
	}
	return operands[len(operands)-1-fromEnd]
}

func (f *file) matrix(values array) matrix {
	m := identity()
	if len(values) >= len(m) {
		for i := range m {
			m[i] = f.number(operand(values, len(m)-1-i))
		}
	}
	return m
}

func (p *painter) apply(operator keyword, operands array) {
	last, previous := operand(operands, 0), operand(operands, 1)
	switch operator {
	case "q":
		if len(p.saved) == maxSavedStates {
			p.out.Skip(extract.TooLarge)
		}
		p.saved = append(p.saved, p.state)
	case "Q":
		if top := len(p.saved) - 1; top >= 0 {
			p.state, p.saved = p.saved[top], p.saved[:top]
		}
	case "cm":
		p.transform = p.matrix(operands).then(p.transform)
	case "gs":
		if setting := p.list(p.dict(p.resource("ExtGState", last))["Font"]); len(setting) == 2 {
			p.font, p.size = p.loadFont(setting[0]), p.number(setting[1])
		}
	case "Do":
		p.paintObject(p.resource("XObject", last))
	case "c", "v", "y":
		p.page.curves++
	case "BDC", "DP":
		if properties, ok := last.(dict); ok {
			p.readMarks(properties)
		}
	case "Tf":
		p.font, p.size = p.loadFont(p.resource("Font", previous)), p.number(last)
	default:
		p.applyText(operator, operands)
	}
}

func (p *painter) resource(kind name, key any) any { return p.dict(p.resources[kind])[p.name(key)] }

func (p *painter) paintObject(object any) {
	s, ok := p.resolve(object).(*stream)
	switch {
	case !ok:
	case p.name(s.dict["Subtype"]) == "Image":
		p.paintImage()
	case p.depth > maxNesting:
		p.out.Skip(extract.Broken)
	default:
		p.paintForm(s)
	}
}

// paintImage counts an image's area. An image fills the unit square before it is transformed.
func (p *painter) paintImage() {
	p.page.imageArea += math.Abs(p.transform[0]*p.transform[3] - p.transform[1]*p.transform[2])
}

func (p *painter) paintForm(form *stream) {
	content, ok := p.forms[form]
	if !ok {
		content = p.decode(form)
	}
	inner := painter{reader: p.reader, state: p.state, resources: p.resources, depth: p.depth + 1}
	inner.transform = p.matrix(p.list(form.dict["Matrix"])).then(p.transform)
	if own := p.dict(form.dict["Resources"]); own != nil {
		inner.resources = own
	}
	p.forms[form] = nil // a form that paints itself ends here
	if p.out.Spend(len(content) + valueBytes) {
		inner.run(content)
	}
	p.forms[form] = content
}

// skipInlineImage finds the "EI" that ends an image. Its bytes can spell that too, so what follows must be text.
func (p *painter) skipInlineImage(s *scanner) {
	p.paintImage()
	for {
		found := bytes.Index(s.data[s.at:], []byte("EI"))
		if found < 0 {
			s.at = len(s.data)
			p.out.Skip(extract.Broken)
			return
		}
		s.at += found + len("EI")
		const lookAhead = 8
		after, _, _ := bytes.Cut(s.data[s.at:min(s.at+lookAhead, len(s.data))], []byte("("))
		isBinary := func(r rune) bool { return r > '~' || r < ' ' && r != '\n' && r != '\r' && r != '\t' }
		if s.at == len(s.data) || isSpace(s.data[s.at]) && !bytes.ContainsFunc(after, isBinary) {
			return
		}
	}
}
