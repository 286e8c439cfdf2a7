package detect

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"handrail/shared/detect/fold"
	"handrail/shared/detect/internal/structure"
	"handrail/shared/detect/redact"
	"handrail/shared/guardrail"
)

// Scanner is a detector of spans that knows how far it looks, so that it can
// work on a stream. It is safe for concurrent use.
//
// A view is a text as it was written or as it folds. It ends between words.
type Scanner interface {
	// Find returns disjoint findings in order. key is the label of the field that
	// holds text, the question that text answers, or "".
	Find(text, key string) []guardrail.Finding
	// Holds returns the stretches of view, findings aside, that must not be cut.
	// One that ends at [Open] marks where findings can still change.
	Holds(view string) []Hold
	// Lookback returns the offset from which view must be kept, for Find to
	// give the same findings in whatever follows it.
	Lookback(view string) int
}

// Hold forbids a cut after Start and before End.
type Hold struct{ Start, End int }

// Open is the End of a [Hold] that reaches into text still to come.
const Open = 1<<31 - 1

// Scanning returns a guardrail over a [Scanner]. As a score it reports the best
// finding under category; as a transform it replaces every finding as redaction
// says. It is also a [guardrail.Streamer].
func Scanning(spec guardrail.Spec, category string, scanner Scanner, redaction redact.Config) (guardrail.Guardrail, error) {
	find := func(field guardrail.Field) []guardrail.Finding {
		return scanner.Find(field.Text, structure.LabelOf(field))
	}
	return streaming{spans{spec, category, find, redaction}, scanner}, redaction.Validate(spec.ResultType)
}

// Allowing returns scanner without the findings whose whole value is in the
// option allow, in any case. An entry such as "@example.com" allows a domain.
func Allowing(scanner Scanner, allow []string) (Scanner, error) {
	if len(allow) == 0 {
		return scanner, nil
	}
	a := allowing{scanner, make(map[string]bool, len(allow))}
	var faults []error
	for i, value := range allow {
		if value = strings.TrimSpace(value); value == "" {
			faults = append(faults, guardrail.BadOption(fmt.Sprint("allow/", i), "an allowed value cannot be blank"))
		}
		a.values[fold.Lower(value)] = true
	}
	return a, errors.Join(faults...)
}

type allowing struct {
	Scanner
	values map[string]bool
}

func (a allowing) Find(text, key string) []guardrail.Finding {
	return slices.DeleteFunc(a.Scanner.Find(text, key), func(f guardrail.Finding) bool {
		value := fold.Lower(text[f.Start:f.End])
		at := strings.IndexByte(value, '@')
		return a.values[value] || f.Type == "EMAIL" && at > 0 && a.values[value[at:]]
	})
}

// Holds keeps allowed values whole, since a part of one would not be allowed.
func (a allowing) Holds(view string) []Hold {
	holds := a.Scanner.Holds(view)
	for _, f := range a.Scanner.Find(view, "") {
		holds = append(holds, Hold{f.Start, f.End})
	}
	return holds
}
