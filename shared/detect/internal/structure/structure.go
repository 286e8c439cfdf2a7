// Package structure reads what the text around a value says of it: its label, and the kind of text.
//
// A label is a key ("name: …", "name = …"), a tag, a column's heading, the first cell of a row of two,
// or a sibling field ("name: DB_PASSWORD", then "value: …"). A detector treats each [Value] as it would
// a field of that name. Every reading has a bounded reach, so that it can work on a stream.
package structure

import "iter"

const (
	longestLabel = 48  // bytes
	longestGap   = 40  // bytes between a label and its value
	longestValue = 256 // bytes
	longestList  = 2 << 10

	// Reach is how far before a value's end its label can start. Lists and tables reach further:
	// see [Value.From] and [Lookback].
	Reach = 2*longestLabel + 3*longestGap + longestValue
)

// Form is the way in which a value is tied to its label.
type Form uint8

// The forms. All but Line give the value exact bounds.
const (
	Line    Form = iota // after "label:" or "label =", unquoted, to the end of the line
	Quoted              // the same in quotes, or an item of a list
	Cell                // in a table or between tags
	Sibling             // in a field "value", beside a field "name"
)

// A Value is a stretch of text that has a label.
type Value struct {
	Label      string
	Start, End int
	Form       Form
	// From is where a stream must hold from to keep the value whole with its context.
	From int
	// Open is true if more text could change the value, which may then be empty.
	Open bool
}

// Values yields the values in text whose label is wanted, in no particular order.
func Values(text string, wanted func(label string) bool) iter.Seq[Value] {
	return func(yield func(Value) bool) {
		r := reader{text: text, wanted: wanted, yield: yield}
		r.pairs(':')
		r.pairs('=')
		r.elements()
		r.tables()
	}
}

type reader struct {
	text    string
	wanted  func(label string) bool
	yield   func(Value) bool
	stopped bool
}

func (r *reader) emit(v Value) {
	if !r.stopped && (v.End > v.Start || v.Open) {
		r.stopped = !r.yield(v)
	}
}
