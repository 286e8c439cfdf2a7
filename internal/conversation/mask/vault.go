// Package mask replaces private values with numbered markers such as [EMAIL_1], and puts them back.
//
// A [Vault] is built from a conversation's history, in order, so the same history always gives the same markers.
package mask

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"handrail/internal/ascii"
)

// Value is what a marker stands for.
type Value struct {
	Text string
	// Secret marks a credential, which goes back only where that is safe.
	Secret bool
	// Number says that it was a JSON number.
	Number bool
}

// standing is what a marker's name means in one conversation.
type standing int

const (
	free standing = iota
	issued
	// literal is a marker that the original text already held. It stands for itself.
	literal
	// invented is one that the model made up. It stands for nothing, and is never issued.
	invented
)

type entry struct {
	Value
	standing
}

// spelling is a value exactly as it was written. Each has its own marker, so that restoring is exact.
type spelling struct {
	text   string
	number bool
}

// Vault holds the markers of one conversation. Reading is safe for concurrent use; Learn, Reserve and Mask are not.
type Vault struct {
	// entries is by a marker's name, such as EMAIL_1.
	entries map[string]entry
	names   map[spelling]string
	// last is, for each type, a number at or below which none is free.
	last map[string]int
	// known is by a value's lower case, and shapes by the hash of its first word.
	known  map[string]known
	shapes map[uint32][]shape
	// learned has, for each known value in order, the hash of its longest word.
	learned []uint32
	bytes   int
	// hasLiteral says that the conversation is about text with markers in it, such as a redactor's tests.
	hasLiteral bool
}

// NewVault returns an empty vault.
func NewVault() *Vault {
	return &Vault{
		entries: map[string]entry{}, names: map[spelling]string{}, last: map[string]int{},
		known: map[string]known{}, shapes: map[uint32][]shape{},
	}
}

// Clone returns a vault that can grow without changing v.
func (v *Vault) Clone() *Vault {
	return &Vault{
		entries: maps.Clone(v.entries), names: maps.Clone(v.names), last: maps.Clone(v.last),
		known: maps.Clone(v.known), shapes: maps.Clone(v.shapes), learned: slices.Clip(v.learned), bytes: v.bytes,
		hasLiteral: v.hasLiteral,
	}
}

// Size is about how many bytes v takes.
func (v *Vault) Size() int {
	const perEntry = 192
	return v.bytes + perEntry*(len(v.entries)+len(v.known))
}

// Learned returns a [Word] of each value that v knows, in the order in which it learned them. Do not modify it.
func (v *Vault) Learned() []uint32 { return v.learned }

// Reserve keeps the markers that text already holds from being issued. One that the model wrote stands for nothing;
// any other stands for itself.
func (v *Vault) Reserve(text string, byModel bool) {
	for marker := range exactMarkers(text) {
		if v.entries[marker.Name].standing != free {
			continue
		}
		e := entry{standing: literal}
		if byModel {
			e.standing = invented
		}
		v.entries[strings.Clone(marker.Name)], v.hasLiteral = e, v.hasLiteral || !byModel && isUsualType(marker.Type())
	}
}

// Lookup returns the value of an issued marker.
func (v *Vault) Lookup(m Marker) (Value, bool) {
	e := v.entries[m.Name]
	return e.Value, e.standing == issued
}

// Invented reports whether a marker in text stands for nothing, and is not the model's own words or code.
// isArgument says that text goes to a tool.
func (v *Vault) Invented(text string, m Marker, isArgument bool) bool {
	if standing := v.entries[m.Name].standing; standing == issued || standing == literal {
		return false
	}
	alone, typeIssued := isArgument && m.End-m.Start == len(text), v.last[m.Type()] > 0
	switch before := ascii.At(text, m.Start-1); {
	case m.Form == Bare:
		return alone && typeIssued
	case typeIssued:
		return true
	case v.hasLiteral, ascii.IsAlnum(before), before == ']', before == ')': // an index, as in row[ADDRESS_1]
		return false
	default:
		return alone && m.Form == Exact || isUsualType(m.Type())
	}
}

// isUsualType reports whether a type is taken for a marker's even before one is issued.
func isUsualType(kind string) bool {
	const usual = " EMAIL PHONE PERSON ADDRESS POSTCODE SSN CREDIT_CARD IBAN BANK_ACCOUNT PASSPORT DATE_OF_BIRTH " +
		"IP_ADDRESS USERNAME PIN PASSWORD CONNECTION_STRING "
	return ascii.InList(usual, kind) || strings.HasSuffix(kind, "_TOKEN") || strings.HasSuffix(kind, "_KEY")
}

// issue returns the name of the marker for a value, numbering a new one if need be.
func (v *Vault) issue(kind string, value Value) string {
	key := spelling{value.Text, value.Number}
	if name, had := v.names[key]; had {
		return name
	}
	// A copy, or the vault would keep alive the whole request that the value is a slice of.
	value.Text = strings.Clone(value.Text)
	key.text, v.bytes = value.Text, v.bytes+len(value.Text)
	for {
		v.last[kind]++
		if name := kind + "_" + strconv.Itoa(v.last[kind]); v.entries[name].standing == free {
			v.entries[name], v.names[key] = entry{value, issued}, name
			return name
		}
	}
}
