package guardrail

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"
)

// asWritten drops the spaces between tokens, and changes nothing else.
var asWritten = []jsontext.Options{
	jsontext.PreserveRawStrings(true), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true),
}

// JSONWriter builds the JSON of results and decisions. With encoding/json,
// writing a decision costs more than half as much as all its built-in checks.
type JSONWriter struct {
	Out []byte
	// Err is the first value that could not be written.
	Err error
}

// Put appends prefix as it is, then value as [Marshal] would, except that a nil
// map of scores is an empty object.
func (w *JSONWriter) Put(prefix string, value any) {
	w.Out = append(w.Out, prefix...)
	switch v := value.(type) {
	case nil:
		w.Out = append(w.Out, "null"...)
	case bool:
		w.Out = strconv.AppendBool(w.Out, v)
	case int:
		w.Out = strconv.AppendInt(w.Out, int64(v), 10)
	case float64:
		w.putFloat(v)
	case string:
		w.putString(v)
	case Content:
		w.putContent(v)
	case []Location:
		if len(v) == 0 {
			w.Out = append(w.Out, "[]"...)
		} else {
			w.marshal(value)
		}
	case map[string]int:
		putObject(w, v)
	case map[string]float64:
		putObject(w, v)
	default:
		w.marshal(value)
	}
}

func (w *JSONWriter) putString(text string) {
	w.Out, _ = jsontext.AppendQuote(w.Out, text) // bad UTF-8 becomes U+FFFD
}

func (w *JSONWriter) putContent(content Content) {
	var err error
	w.Out, err = jsontext.AppendFormat(w.Out, content.JSON(), asWritten...)
	w.Err = cmp.Or(w.Err, err)
}

func (w *JSONWriter) putFloat(number float64) {
	if math.IsNaN(number) || math.IsInf(number, 0) {
		w.marshal(number) // for its error
		return
	}
	w.Out = jsontext.AppendFloat(w.Out, number, 64)
}

func (w *JSONWriter) marshal(value any) {
	data, err := Marshal(value)
	w.Out, w.Err = append(w.Out, data...), cmp.Or(w.Err, err)
}

func putObject[V any](w *JSONWriter, members map[string]V) {
	names := make([]string, 0, 16)
	for name := range members {
		names = append(names, name)
	}
	slices.Sort(names)
	w.Out = append(w.Out, '{')
	for i, name := range names {
		if i > 0 {
			w.Out = append(w.Out, ',')
		}
		w.putString(name)
		w.Put(":", members[name])
	}
	w.Out = append(w.Out, '}')
}
