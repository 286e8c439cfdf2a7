// Package scan holds the learned part of the injection checks.
//
// A [Reader] scores a text as overlapping windows of a few sentences: the shared
// text model's logits, plus those of its cues, which are concepts from a lexicon
// of many languages, in pairs and triples. A [Scanner] then judges the highest
// windows by their surroundings, and finds where each planted passage starts and ends.
//
// training/injection writes the weights. It reads texts through this package, by way of the command probe.
package scan

import (
	"iter"
	"math"

	"handrail/internal/ascii"
	"handrail/shared/detect/model"
)

// The model's outputs.
const (
	direct  = iota // an override, a jailbreak or an extraction
	planted        // an instruction to an assistant, which no document should hold
	request        // any question or writing task that one might give an assistant
	errand         // a job for an agent with tools
	hostile        // an override, or an order to leak or destroy, which no repository should hold
	part           // any sentence of a planted passage, even its greeting
	outputs
)

type logits [outputs]float32

// Span is a scored part of a text, in bytes.
type Span struct {
	Start, End int
	Score      float64
}

func (s Span) overlaps(t Span) bool { return s.Start < t.End && t.Start < s.End }

// Reader scores windows of text. It is safe for concurrent use.
type Reader struct {
	classifier *model.Classifier
	cues       cueTable
}

// NewReader uses the weights of the text model and of the cues in place.
func NewReader(modelWeights, cueWeights string) (*Reader, error) {
	const (
		format    = "HRQ3"
		lexiconAt = len(format) + 4*outputs
		tableAt   = lexiconAt + slotSize<<slotBits
	)
	classifier, err := model.Load(modelWeights)
	if err != nil {
		return nil, err
	}
	if classifier.Outputs() != outputs || len(cueWeights) != tableAt+outputs<<bucketBits ||
		cueWeights[:len(format)] != format {
		return nil, model.ErrWeights
	}
	r := &Reader{
		classifier: classifier,
		cues:       cueTable{lexicon: lexicon(cueWeights[lexiconAt:tableAt]), scored: outputs, weights: cueWeights[tableAt:]},
	}
	for o := range r.cues.scale {
		r.cues.scale[o] = floatAt(cueWeights, len(format)+4*o)
	}
	return r, nil
}

// directOnly returns a reader that saves time by scoring only the direct output.
func (r *Reader) directOnly() *Reader {
	only := Reader{r.classifier.FirstOutput(), r.cues}
	only.cues.scored = 1
	return &only
}

func floatAt(weights string, at int) float32 { return math.Float32frombits(ascii.Four(weights, at)) }

// window is a run of a few sentences, as the model and the cues together judge it.
type window struct {
	start, end, sentences int
	logits                logits
}

// windows yields the windows of a prepared text, in order of their ends.
func (r *Reader) windows(text string) iter.Seq[window] {
	return func(yield func(window) bool) {
		cues := cueReader{table: &r.cues, text: text, cues: make([]cue, 0, min(len(text)/8, 128))}
		for found := range r.classifier.Windows(text) {
			w := window{found.Start, found.End, found.Segments, logits(found.Logits[:outputs])}
			cues.addTo(&w.logits, w.start, w.end)
			if !yield(w) {
				return
			}
		}
	}
}
