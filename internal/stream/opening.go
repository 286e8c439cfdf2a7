package stream

import (
	"bytes"
	"errors"
	"io"

	"github.com/go-json-experiment/json/jsontext"
)

const (
	// jsonProof is how much text is parsed before it is taken to be JSON.
	jsonProof = 1 << 10
	jsonSpace = " \t\r\n"
)

// Opening holds a text back for as long as it could be one JSON value. Such a
// text is checked after unescaping and by its keys, which its pieces cannot be.
type Opening struct {
	Held []byte `json:"held,omitempty"`
	Over bool   `json:"over,omitempty"`
}

// Pass returns the text that may go on.
func (o *Opening) Pass(delta string) string {
	if o.Over {
		return delta
	}
	proven := len(o.Held) >= jsonProof
	if o.Held = append(o.Held, delta...); proven || couldBeJSON(o.Held[:min(len(o.Held), jsonProof)]) {
		return ""
	}
	return o.giveUp()
}

func (o *Opening) giveUp() string {
	text := string(o.Held)
	*o = Opening{Over: true}
	return text
}

func couldBeJSON(start []byte) bool {
	if start = bytes.TrimLeft(start, jsonSpace); len(start) == 0 {
		return true
	}
	if first := start[0]; first != '{' && first != '[' && first != '"' {
		return false
	}
	lenient := []jsontext.Options{jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true)}
	value, err := jsontext.NewDecoder(bytes.NewReader(start), lenient...).ReadValue()
	return errors.Is(err, io.ErrUnexpectedEOF) || err == nil && len(bytes.TrimLeft(start[len(value):], jsonSpace)) == 0
}
