package mask

import (
	"iter"
	"net/url"
	"strings"

	"handrail/internal/ascii"
)

// LongestMarker bounds a marker in any spelling, in bytes.
const LongestMarker = 96

// Form is how a marker is spelled.
type Form int

// Models bend markers in these ways.
const (
	// Exact is [EMAIL_1].
	Exact Form = iota
	// Bent is \[EMAIL\_1\], [email_1] and the like.
	Bent
	// Bare is EMAIL_1.
	Bare
	// Escaped is %5BEMAIL_1%5D, in a URL.
	Escaped
)

// Marker is a stretch of text that has the form of a marker.
type Marker struct {
	Start, End int
	// Name is its usual spelling without brackets, such as EMAIL_1.
	Name string
	Form Form
}

// Type returns the marker's name without its number.
func (m Marker) Type() string { return m.Name[:strings.LastIndexByte(m.Name, '_')] }

// Spell returns a value as it goes in m's place.
func (m Marker) Spell(value string) string {
	if m.Form == Escaped {
		return escape(value)
	}
	return value
}

// escape is safe in both a path and a query.
func escape(value string) string {
	return strings.NewReplacer("+", "%20", "%40", "@").Replace(url.QueryEscape(value))
}

func inName(c byte) bool { return ascii.IsUpper(c) || ascii.IsDigit(c) || c == '_' }

// isName reports whether name is a type, an underscore and a number.
func isName(name string) bool {
	kind := strings.TrimRight(name, "0123456789")
	if len(kind) == len(name) || len(kind) < 2 || !ascii.IsUpper(kind[0]) || kind[len(kind)-1] != '_' {
		return false
	}
	return !strings.ContainsFunc(kind, func(r rune) bool { return r > 'z' || !inName(byte(r)) })
}

// markerType makes a finding's type fit for a marker.
func markerType(kind string) string {
	const longest = 48
	kind = strings.Map(func(r rune) rune {
		if r > 'z' || !inName(byte(r)) {
			return '_'
		}
		return r
	}, strings.ToUpper(kind))
	if kind == "" || !ascii.IsUpper(kind[0]) {
		kind = "VALUE" + kind
	}
	return kind[:min(len(kind), longest)]
}

func exactMarkers(text string) iter.Seq[Marker] {
	return func(yield func(Marker) bool) {
		for end := 0; ; {
			open := strings.IndexByte(text[end:], '[')
			if open < 0 {
				return
			}
			start := end + open
			for end = start + 1; end-start < LongestMarker && inName(ascii.At(text, end)); {
				end++
			}
			name := text[start+1 : end]
			if ascii.At(text, end) == ']' && isName(name) && !yield(Marker{start, end + 1, name, Exact}) {
				return
			}
		}
	}
}

// brackets are the pairs that models write around a marker's name.
var brackets = [...]struct {
	open, close string
	form        Form
}{
	{"[", "]", Bent}, {`\[`, `\]`, Bent}, {"%5B", "%5D", Escaped}, {"%5b", "%5d", Escaped},
	{"【", "】", Bent}, {"［", "］", Bent}, {"&#91;", "&#93;", Bent}, {"{{", "}}", Bent}, {"<", ">", Bent},
}

// Markers yields whatever in text has the form of a marker, in any spelling, in order.
func Markers(text string) iter.Seq[Marker] {
	return func(yield func(Marker) bool) {
		for i := 0; i < len(text); i++ {
			m, found := bracketed(text, i)
			if !found {
				m, found = bare(text, i)
			}
			if found {
				if i = m.End - 1; !yield(m) {
					return
				}
			}
		}
	}
}

func bracketed(text string, start int) (Marker, bool) {
	if ascii.IsAlnum(text[start]) || text[start] == ' ' {
		return Marker{}, false
	}
	for _, pair := range brackets {
		rest, opens := strings.CutPrefix(text[start:min(len(text), start+LongestMarker)], pair.open)
		if !opens {
			continue
		}
		inside, _, closes := strings.Cut(rest, pair.close)
		if !closes {
			continue
		}
		m := Marker{start, start + len(pair.open) + len(inside) + len(pair.close), inside, pair.form}
		if isName(inside) && pair.open == "[" {
			m.Form = Exact
			return m, true
		}
		m.Name = strings.Trim(inside, " ")
		for _, underscore := range []string{`\_`, "%5F", "%5f"} {
			m.Name = strings.ReplaceAll(m.Name, underscore, "_")
		}
		// Lower case is an index after a name, as in list[email_1], and with a space it is prose, as in [Person 1].
		if before := ascii.At(text, start-1); m.Name == strings.ToUpper(m.Name) {
			m.Name = strings.ReplaceAll(strings.ReplaceAll(m.Name, " ", "_"), "-", "_")
		} else if !ascii.IsAlnum(before) && before != '_' && pair.open != "<" && pair.open != "{{" || m.Form == Escaped {
			m.Name = strings.ToUpper(m.Name)
		}
		return m, isName(m.Name)
	}
	return Marker{}, false
}

func bare(text string, start int) (Marker, bool) {
	// An underscore after a number joins two markers, as in PERSON_1_PERSON_2.
	joins := func(i int) bool {
		return ascii.At(text, i) == '_' && ascii.IsUpper(ascii.At(text, i+1)) && ascii.IsDigit(ascii.At(text, i-1)) && !ascii.IsUpper(ascii.At(text, i-2))
	}
	before := ascii.At(text, start-1)
	if !ascii.IsUpper(text[start]) || ascii.IsAlnum(before) || before == '_' && !joins(start-1) || before == '$' {
		return Marker{}, false
	}
	end := start
	for end-start < LongestMarker && !joins(end) && (inName(ascii.At(text, end)) || strings.HasPrefix(text[end:], `\_`)) {
		end++
	}
	name := strings.ReplaceAll(text[start:end], `\`, "")
	return Marker{start, end, name, Bare}, !ascii.IsAlnum(ascii.At(text, end)) && isName(name)
}

// Unclosed returns the offset of a bracket near the end of text that more text could make a marker, or len(text).
func Unclosed(text string) int {
	for i := max(0, len(text)-LongestMarker); i < len(text); i++ {
		for _, pair := range brackets {
			if rest, opens := strings.CutPrefix(text[i:], pair.open); opens && couldBeInside(rest, pair.close) {
				return i
			}
		}
	}
	return len(text)
}

func couldBeInside(rest, closing string) bool {
	const mostWords = 4
	if strings.Contains(rest, closing) {
		return false
	}
	words := strings.Fields(rest)
	return len(words) <= 1 || len(words) <= mostWords && rest == strings.ToUpper(rest)
}
