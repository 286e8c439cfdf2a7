package function

import (
	"encoding/json"
	"slices"

	"handrail/shared/guardrail"
)

// askable are the options that a caller may choose. They say what to look for,
// never where the text or the function's key is sent.
var askable = []string{"categories", "criteria", "context", "grounding", "api", "model"}

// byAsk returns the function's first backend as a score, with a rule's options.
func (r *resolver) byAsk(ask json.RawMessage) (guardrail.Guardrail, error) {
	backend := r.Backends[0]
	options := backend.Options()
	var asked map[string]json.RawMessage
	if json.Unmarshal(ask, &asked) != nil || json.Unmarshal(ask, options) != nil {
		return nil, guardrail.Errorf(guardrail.InvalidRequest, `"handrail.ask" is malformed`)
	}
	for option := range asked {
		if !slices.Contains(askable, option) {
			return nil, guardrail.Errorf(guardrail.InvalidRequest, `"handrail.ask" may hold only %v`, askable)
		}
	}
	spec := guardrail.Spec{ID: backend.Name, ResultType: guardrail.Score, ContentTypes: backend.ContentTypes, Secrets: r.Secrets}
	made, err := backend.New(spec, options)
	if err != nil {
		return nil, guardrail.Errorf(guardrail.InvalidRequest, `"handrail.ask" does not suit %s: %v`, backend.Name, err)
	}
	return guardrail.Scoped(spec, made), nil
}
