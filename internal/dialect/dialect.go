// Package dialect holds what the dialects share. A dialect is a package below this one that maps one API's JSON to the
// parts of a conversation. It decides nothing: the checks, the masks and the flow rules are in package conversation.
package dialect

import (
	"bytes"
	"fmt"

	"handrail/internal/jsontree"
	"handrail/shared/guardrail"
)

// Parse reads another system's JSON object. It refuses a repeated key, and its errors never quote the input.
func Parse(data []byte) (*jsontree.Node, error) {
	// The limit is on what is checked, which lies some levels down.
	const envelopeDepth = 8
	data = bytes.TrimSpace(bytes.TrimPrefix(data, []byte("\xef\xbb\xbf")))
	if !bytes.HasPrefix(data, []byte("{")) {
		return nil, Invalid("cannot read the JSON: it is not an object")
	}
	p := jsontree.Parser{MaxDepth: guardrail.MaxDepth, MaxValues: guardrail.MaxValues, UniqueKeys: true}
	root, err := p.Parse(string(data), -envelopeDepth)
	if err != nil {
		return nil, Invalid("%v", err)
	}
	return root, nil
}

// Invalid returns the error for a request that cannot be read.
func Invalid(format string, args ...any) error {
	return guardrail.Errorf(guardrail.InvalidRequest, format, args...)
}

// BadAnswer is the error for a model's answer that cannot be read. It never quotes the answer.
type BadAnswer string

func (e BadAnswer) Error() string { return string(e) }

// Unsupported returns the [BadAnswer] for an answer that is not in the dialect.
func Unsupported(format string, args ...any) error {
	return BadAnswer("the answer of the upstream is unsupported: " + fmt.Sprintf(format, args...))
}

// Sink is a client's stream. Once a write has failed, later ones do nothing.
type Sink interface {
	Write(text string)
	Err() error
}

// Send writes value as JSON between prefix and suffix.
func Send(sink Sink, prefix string, value any, suffix string) {
	sink.Write(prefix + string(jsontree.Of(value).JSON()) + suffix)
}
