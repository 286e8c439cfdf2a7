package dialect

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"handrail/shared/guardrail"
)

// ReadEvents reads server-sent events, and reports whether they ended in [DONE].
func ReadEvents(events io.Reader, take func(data []byte) error) (done bool, _ error) {
	lines := bufio.NewScanner(io.MultiReader(events, strings.NewReader("\n\n")))
	lines.Buffer(nil, guardrail.MaxRequestBytes)
	var data []byte
	for lines.Scan() {
		field, value, _ := bytes.Cut(lines.Bytes(), []byte(":"))
		switch name := strings.TrimPrefix(string(field), "\ufeff"); {
		case len(lines.Bytes()) == 0:
			if data = bytes.TrimSpace(data); string(data) == "[DONE]" {
				return true, nil
			}
			if err := take(data); err != nil {
				return false, err
			}
			data = nil
		case len(data) > guardrail.MaxRequestBytes:
			return false, Unsupported("an event is over the size limit of 6 MB")
		case name == "data":
			data = append(append(data, value...), '\n')
		case name != "" && name != "event" && name != "id" && name != "retry" && lines.Err() == nil:
			return false, Unsupported("it is not a stream of server-sent events")
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return false, Unsupported("an event is over the size limit of 6 MB")
	case err != nil:
		return false, CutShort{err}
	}
	return false, nil
}

// CutShort is the error for a stream that could not be read to its end.
type CutShort struct{ Cause error }

func (e CutShort) Error() string { return "the stream was cut short" }

func (e CutShort) Unwrap() error { return e.Cause }
