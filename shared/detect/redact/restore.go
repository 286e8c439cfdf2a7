package redact

import (
	"context"
	"slices"
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/guardrail"
)

type restoreOptions struct {
	Key *guardrail.SecretRef `json:"key"`
}

// RestoreBackend returns the check "restore", which puts back the values of the
// request's mask map. A marker that the map lacks stays, and is counted in
// raw.unknown_markers.
func RestoreBackend() guardrail.Backend {
	return guardrail.WithOptions(guardrail.Backend{
		Name:         "restore",
		ResultTypes:  []guardrail.ResultType{guardrail.Transform},
		ContentTypes: []guardrail.ContentType{guardrail.Text},
	}, func(spec guardrail.Spec, o restoreOptions) (guardrail.Guardrail, error) {
		return restorer{spec, o.Key}, nil
	})
}

type restorer struct {
	spec guardrail.Spec
	key  *guardrail.SecretRef
}

var _ guardrail.Streamer = restorer{}

// Restores reports whether s puts masked values back.
func Restores(s guardrail.Streamer) bool {
	_, restores := s.(restorer)
	return restores
}

// restoration is the work on one request.
type restoration struct {
	*ledger
	unknown int
}

// open needs no key when there is no map.
func (r restorer) open(ctx context.Context, req guardrail.Request) (*restoration, error) {
	if req.MaskMap == "" {
		return &restoration{ledger: &ledger{}}, nil
	}
	l, err := openLedger(ctx, r.spec.Secrets, r.key, req.MaskMap)
	return &restoration{ledger: l}, err
}

// find returns the markers in text that stand for a value.
func (r *restoration) find(text string) []guardrail.Finding {
	return slices.DeleteFunc(findMarkers(text), func(f guardrail.Finding) bool {
		_, known := r.byMarker[text[f.Start:f.End]]
		if !known {
			r.unknown++
		}
		return !known
	})
}

// value is the operator that undoes [ledger.marker].
func (r *restoration) value(_ guardrail.Finding, marker string) string {
	return r.entries[r.byMarker[marker]][1]
}

func (r *restoration) result(content guardrail.Content) guardrail.Result {
	result := guardrail.Transformed(content)
	if r.unknown > 0 {
		result.Details = map[string]any{"unknown_markers": r.unknown}
	}
	return result
}

func (r restorer) Check(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
	fields, err := req.Content.Texts(r.spec.ContentTypes...)
	if err != nil {
		return guardrail.Result{}, err
	}
	work, err := r.open(ctx, req)
	if err != nil {
		return guardrail.Result{}, err
	}
	var findings []guardrail.Finding
	size := len(req.Content.JSON())
	for _, field := range fields {
		for _, f := range work.find(field.Text) {
			f.Field = field.Index
			findings = append(findings, f)
			size += work.growth(field.Text, f)
		}
	}
	if size > guardrail.MaxRequestBytes {
		return guardrail.Result{}, tooLarge()
	}
	content, err := (&Session{op: work.value}).Content(req.Content, findings)
	return work.result(content).WithFindings(req.Content, findings), err
}

// growth is counted before any is made, since a marker can repeat without limit.
func (r *restoration) growth(text string, f guardrail.Finding) int {
	return len(r.value(f, text[f.Start:f.End])) - (f.End - f.Start)
}

func tooLarge() error {
	return guardrail.Errorf(guardrail.InvalidRequest, "the restored content would be over the size limit of 6 MB")
}

// Stream holds back only what could be the start of a marker, which is its state.
func (r restorer) Stream(ctx context.Context, req guardrail.Request, state []byte, delta string, final bool) (guardrail.StreamStep, error) {
	work, err := r.open(ctx, req)
	if err != nil {
		return guardrail.StreamStep{}, err
	}
	text := string(state) + delta
	cut := strings.LastIndexByte(text, '[')
	if final || cut < 0 || len(text)-cut >= longestMarker || ascii.Skip(text, cut+1, inMarker) < len(text) {
		cut = len(text)
	}
	findings, size := work.find(text[:cut]), cut
	for _, f := range findings {
		size += work.growth(text, f)
	}
	if size > guardrail.MaxRequestBytes {
		return guardrail.StreamStep{}, tooLarge()
	}
	result := work.result(guardrail.Content{})
	result.Findings = findings
	return guardrail.StreamStep{Settled: text[:cut], Release: Text(text[:cut], findings, work.value), Result: result, State: []byte(text[cut:])}, nil
}
