package tagger

import "strings"

// A Span is a name or an address, by byte offsets.
type Span struct {
	Start, End int
	Address    bool
	Score      float32 // the highest probability among its words
	Introduced bool    // by a cue such as "my name is"
}

const (
	joinAt        = 0.2  // a word this likely extends a span
	keepAt        = 0.45 // a name needs one word this likely
	keepAddressAt = 0.65 // an address has more words that could reach it by chance
	maxWords      = 32   // in one span
	maxBridge     = 2    // unlikely words inside an address
)

// A joiner gathers judged words into spans.
type joiner struct {
	spans   []Span
	open    Span
	words   int // in the open span; 0 when there is none
	skipped int // words since its end
	numbers int // its words that hold a digit
	letters int // and those that do not
}

// add takes the window's current word.
func (j *joiner) add(w *window, person, address float32) {
	this := w.at(0)
	isAddress, score := address > person, max(person, address)
	if j.words > 0 {
		switch {
		case !j.reaches(w):
			j.close()
		case j.open.Address && j.skipped == 0 && this.gap == hyphen && this.shape.numeric(): // the rest of a postcode
			j.extend(this, 0)
			return
		case score >= joinAt && isAddress == j.open.Address:
			j.extend(this, score)
			return
		case j.open.Address && j.skipped < maxBridge && person < keepAt,
			!j.open.Address && j.skipped == 0 && this.entry.role() == particle:
			j.skipped++
			return
		default:
			j.close()
		}
	}
	if score >= joinAt {
		j.open = Span{Start: this.start, Address: isAddress}
		j.extend(this, score)
	}
}

// reaches reports whether the open span can go on over the gap before the current word.
func (j *joiner) reaches(w *window) bool {
	this, before := w.at(0), w.at(-1)
	switch {
	case j.words >= maxWords || this.gap == edge:
		return false
	case j.open.Address:
		// A span over a quote, a tag or a CSV comma would take the syntax around it along when it is replaced.
		first, last := byte(this.marks), byte(this.marks>>8)
		isKey := this.gap == colon && (this.start-before.end > 1 || !this.shape.numeric()) // "No:15" is not one
		return w.text[this.start-1] != ',' && !isKey && this.gap != blankLine && !isDelimiter(first) && !isDelimiter(last)
	case this.gap == period || this.gap == glue:
		return w.text[before.end] == '.' && before.end-before.start <= 2 // an initial, or "St."
	}
	return this.gap == space && !strings.HasPrefix(w.text[before.end:], "  ") || this.gap == hyphen ||
		this.gap == apostrophe && !strings.Contains(w.text[before.end:this.start], ",") // not between two quoted items
}

func isDelimiter(c byte) bool {
	return c == '"' || c == '<' || c == '|' || c == '{' || c == '}' || c == '[' || c == ']' || c == '\t'
}

func (j *joiner) extend(this *word, score float32) {
	j.open.End, j.open.Score = this.end, max(j.open.Score, score)
	j.words += j.skipped + 1
	j.skipped = 0
	if this.shape.numeric() {
		j.numbers++
	} else {
		j.letters++
	}
}

// close ends the open span. A street or a town with no number is a place, not an address.
func (j *joiner) close() {
	keep := j.open.Score >= keepAt
	if j.open.Address {
		keep = j.open.Score >= keepAddressAt && j.numbers > 0
	}
	if keep && j.letters > 0 {
		j.spans = append(j.spans, j.open)
	}
	*j = joiner{spans: j.spans}
}
