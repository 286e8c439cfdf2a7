package pdf

import (
	"strings"
	"unicode/utf16"

	"handrail/shared/internal/document/extract"
)

// cmap is a character map: how a string splits into codes, and what each code stands for.
type cmap struct {
	// lengths gives a code's length in bytes by its first byte, or 0 if the map does not say.
	lengths [256]uint8
	spans   []span
	// blocks lists the spans that touch each run of 256 codes. A span can hold
	// 65,536 codes, so listing every code would let a short map take much memory.
	blocks map[int][]int
}

// span maps consecutive codes to consecutive characters.
type span struct {
	first, last int
	text        []rune
}

const maxCodeBytes = 4

func (f *file) readCMap(object any) *cmap {
	s, ok := f.resolve(object).(*stream)
	if !ok {
		return nil
	}
	m := &cmap{blocks: map[int][]int{}}
	var operands array
	for tokens := (&scanner{data: f.decode(s)}); ; {
		token := f.parse(tokens)
		word, ok := token.(keyword)
		if !ok {
			operands = append(operands, token)
			continue
		}
		switch word {
		case endOfData:
			return m
		case "endcodespacerange":
			for ; len(operands) >= 2; operands = operands[2:] {
				m.addLengths(operands[0], operands[1])
			}
		case "endbfchar":
			for ; len(operands) >= 2; operands = operands[2:] {
				m.add(f.out, codeOf(operands[0]), codeOf(operands[0]), operands[1])
			}
		case "endbfrange":
			for ; len(operands) >= 3; operands = operands[3:] {
				m.add(f.out, codeOf(operands[0]), codeOf(operands[1]), operands[2])
			}
		}
		operands = nil
	}
}

func codeOf(object any) int {
	code, _ := object.(string)
	return bigEndian(code[:min(len(code), maxCodeBytes)])
}

func (m *cmap) addLengths(first, last any) {
	low, _ := first.(string)
	high, _ := last.(string)
	if low == "" || len(low) != len(high) || len(low) > maxCodeBytes {
		return
	}
	for c := int(low[0]); c <= int(high[0]); c++ {
		m.lengths[c] = uint8(len(low) & 0xff)
	}
}

func (m *cmap) add(out *extract.Output, first, last int, target any) {
	switch target := target.(type) {
	case array:
		for i, one := range target {
			m.add(out, first+i, first+i, one)
		}
	case string:
		for block := first >> 8; block <= last>>8 && out.Spend(2*valueBytes); block++ {
			m.blocks[block] = append(m.blocks[block], len(m.spans))
		}
		m.spans = append(m.spans, span{first, last, []rune(fromUTF16(target))})
	}
}

// lookup returns a code's text. The last span that holds the code wins.
func (m *cmap) lookup(out *extract.Output, code int) (text string, ok bool) {
	if m == nil {
		return "", false
	}
	block := m.blocks[code>>8]
	out.Spend(len(block) / 8)
	for i := len(block) - 1; i >= 0; i-- {
		if s := m.spans[block[i]]; s.first <= code && code <= s.last {
			if len(s.text) == 0 {
				return "", true
			}
			end := len(s.text) - 1
			return string(s.text[:end]) + string(s.text[end]+rune((code-s.first)&0xffff)), true
		}
	}
	return "", false
}

func fromUTF16(data string) string {
	if len(data) == 1 {
		return string(rune(data[0]))
	}
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = uint16(data[2*i])<<8 | uint16(data[2*i+1])
	}
	return string(utf16.Decode(units))
}

// legacyCharset returns the character set behind one of the predefined CJK maps, or "".
func legacyCharset(encoding name) string {
	for _, known := range [...][2]string{
		{"RKSJ", "shift_jis"}, {"GB-EUC", "gbk"}, {"GBpc-EUC", "gbk"}, {"GBK", "gb18030"}, {"B5", "big5"},
		{"KSC-EUC", "euc-kr"}, {"KSCpc-EUC", "euc-kr"}, {"UHC", "euc-kr"},
	} {
		if strings.Contains(string(encoding), known[0]) {
			return known[1]
		}
	}
	return ""
}
