// Package disclaimer gives a fixed notice to append to content.
package disclaimer

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"handrail/shared/guardrail"
)

// ownField takes the notice when content has no top-level text to append it to.
const ownField = "disclaimer"

type options struct {
	// Text is appended as written.
	Text string `json:"text" required:"true"`
	// Fields names the top-level fields that take it. The default is the one with the most text.
	Fields []string `json:"fields"`
}

// Backend returns the check "disclaimer".
func Backend() guardrail.Backend {
	return guardrail.WithOptions(guardrail.Backend{
		Name:         "disclaimer",
		ResultTypes:  []guardrail.ResultType{guardrail.Enrich},
		ContentTypes: []guardrail.ContentType{guardrail.Text},
	}, build)
}

func build(_ guardrail.Spec, o options) (guardrail.Guardrail, error) {
	var faults []error
	if strings.TrimSpace(o.Text) == "" {
		faults = append(faults, guardrail.BadOption("text", "is empty; write the notice to append"))
	}
	for i, name := range o.Fields {
		if name == "" {
			faults = append(faults, guardrail.BadOption(fmt.Sprint("fields/", i), "is empty; name a top-level field"))
		}
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	return guardrail.Func(func(_ context.Context, req guardrail.Request) (guardrail.Result, error) {
		names := o.Fields
		if len(names) == 0 {
			names = []string{mainField(req.Content)}
		}
		enrichment := make(map[string]string, len(names))
		for _, name := range names {
			enrichment[name] = o.Text
		}
		return guardrail.Result{Type: guardrail.Enrich, Enrichment: enrichment}, nil
	}), nil
}

// mainField names the longest top-level string of prose. Appending to a number,
// a file or a string that holds JSON would spoil it.
func mainField(content guardrail.Content) string {
	name, longest := ownField, 0
	for _, field := range content.Fields(guardrail.Text) {
		if len(field.Text) > longest && field.File == nil && !field.IsKey && !field.OfFile &&
			strings.Trim(field.Text, "0123456789.+-eE") != "" &&
			strings.Count(field.Path(), "/") == 1 && field.Name != "" {
			name, longest = field.Name, len(field.Text)
		}
	}
	return name
}
