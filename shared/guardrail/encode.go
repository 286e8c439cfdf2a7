package guardrail

import (
	"bytes"
	"encoding/json"
	"maps"
)

// MarshalJSON writes the standard output format: all eight keys, always.
func (r Result) MarshalJSON() ([]byte, error) { return r.AppendJSON(nil) }

// AppendJSON is MarshalJSON into a buffer of the caller's.
func (r Result) AppendJSON(buffer []byte) ([]byte, error) {
	var severity, triggered, categoryScores, content, annotations, enrichment any
	switch {
	case r.Type == Score:
		severity, triggered, categoryScores = r.Severity, r.Triggered, r.CategoryScores
	case r.Failure != nil:
	case r.Type == Transform && !r.Content.IsZero():
		content = r.Content
	case r.Type == Annotate:
		annotations = orEmpty(r.Annotations)
	case r.Type == Enrich:
		enrichment = orEmpty(r.Enrichment)
	}
	w := JSONWriter{Out: buffer}
	w.Put(`{"result_type":`, string(r.Type))
	w.Put(`,"severity":`, severity)
	w.Put(`,"triggered":`, triggered)
	w.Put(`,"category_scores":`, categoryScores)
	w.Put(`,"content":`, content)
	w.Put(`,"annotations":`, annotations)
	w.Put(`,"enrichment":`, enrichment)
	w.Out = append(w.Out, `,"raw":`...)
	r.putRaw(&w)
	return append(w.Out, '}'), w.Err
}

// putRaw writes the provider's answer with Handrail's own keys laid over it.
func (r *Result) putRaw(w *JSONWriter) {
	if len(r.Raw)+len(r.Details) == 0 {
		// As in most decisions, there is nothing to merge, and a map would cost more than the writing.
		separator := ""
		put := func(name string, value any) {
			w.Out = append(append(append(w.Out, separator...), '"'), name...)
			w.Put(`":`, value)
			separator = ","
		}
		w.Out = append(w.Out, '{')
		r.evidence(put)
		r.marks(put)
		w.Out = append(w.Out, '}')
		return
	}
	raw := map[string]any{}
	set := func(name string, value any) { raw[name] = value }
	r.evidence(set)
	maps.Copy(raw, r.Raw) // a backend's own "findings" or "scores" are kept as it gave them
	maps.Copy(raw, r.Details)
	r.marks(set)
	putObject(w, raw)
}

func (r *Result) evidence(put func(name string, value any)) {
	if r.Locations != nil {
		put("findings", r.Locations)
	}
	if omitted := len(r.Findings) - len(r.Locations); omitted > 0 {
		put("findings_omitted", omitted)
	}
	if len(r.Scores) > 0 {
		put("scores", r.Scores)
	}
}

func (r *Result) marks(put func(name string, value any)) {
	if r.MaskMap != "" {
		put("mask_map", r.MaskMap)
	}
	if r.Skipped {
		put("skipped", true)
	}
	if len(r.Gaps) > 0 {
		put("gaps", r.Gaps)
	}
	if r.Failure != nil {
		put("error", r.Failure)
	}
	if r.Fallback != nil {
		put("fallback", r.Fallback)
	}
}

func orEmpty[V any](m map[string]V) map[string]V {
	if m == nil {
		return map[string]V{}
	}
	return m
}

// Marshal is json.Marshal without HTML escaping, which would grow markup
// sixfold and change values that no check touched.
func Marshal(value any) ([]byte, error) {
	var out bytes.Buffer
	enc := json.NewEncoder(&out)
	enc.SetEscapeHTML(false)
	if err := enc.Encode(value); err != nil {
		return nil, err
	}
	return bytes.TrimSuffix(out.Bytes(), []byte("\n")), nil
}

// maxAnswerBytes is the most that a Lambda function can return.
const maxAnswerBytes = 6 << 20

// Encode returns r's JSON, with raw trimmed if that is what makes it fit a Lambda's answer.
func (r Result) Encode() ([]byte, error) {
	return Fit(r.MarshalJSON, r.Trimmed().MarshalJSON)
}

// Trimmed returns r without the bulky parts of raw, and marked raw.trimmed.
func (r Result) Trimmed() Result {
	r.Raw, r.Findings, r.Locations, r.Details = nil, nil, nil, map[string]any{"trimmed": true}
	return r
}

// Fit returns the first of the encodings that is within a Lambda function's limit.
func Fit(encodings ...func() ([]byte, error)) ([]byte, error) {
	for _, encode := range encodings {
		if data, err := encode(); err != nil || len(data) <= maxAnswerBytes {
			return data, err
		}
	}
	return nil, Errorf(InvalidRequest, "the answer is over the size limit of 6 MB even without raw; send less content")
}
