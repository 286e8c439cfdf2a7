package detect

import (
	"context"
	"encoding/binary"
	"slices"

	"handrail/shared/detect/fold"
	"handrail/shared/detect/internal/structure"
	"handrail/shared/guardrail"
)

const (
	// maxHeld bounds the text in a stream's state. It has room for the largest private key.
	maxHeld = 32 << 10
	// keptRows is how many bytes of a long table stay as context, besides its heading. No scanner looks further back.
	keptRows     = 2 << 10
	stateVersion = 1
	stateHeader  = 1 + 4 + 4
)

type streaming struct {
	spans
	scanner Scanner
}

var _ guardrail.Streamer = streaming{}

// window is a stream's state: the text that is held back, after as much of the
// released text as the scanner needs for context.
type window struct {
	text     string
	released int // bytes of text
	issued   int // reversible markers, by this stream
}

func (w window) encode() []byte {
	state := append(make([]byte, 0, stateHeader+len(w.text)), stateVersion)
	state = binary.BigEndian.AppendUint32(state, uint32(w.released))
	state = binary.BigEndian.AppendUint32(state, uint32(w.issued))
	return append(state, w.text...)
}

func decodeWindow(state []byte) (window, error) {
	if len(state) == 0 {
		return window{}, nil
	}
	if len(state) >= stateHeader && state[0] == stateVersion {
		w := window{string(state[stateHeader:]), int(binary.BigEndian.Uint32(state[1:])), int(binary.BigEndian.Uint32(state[5:]))}
		if w.released <= len(w.text) {
			return w, nil
		}
	}
	return window{}, guardrail.Errorf(guardrail.InvalidRequest, "the stream's state is not one that this guardrail returned")
}

// Stream implements [guardrail.Streamer]. With reversible markers, req.MaskMap
// must be the one that the previous step returned.
func (s streaming) Stream(ctx context.Context, req guardrail.Request, state []byte, delta string, final bool) (guardrail.StreamStep, error) {
	w, err := decodeWindow(state)
	if err != nil {
		return guardrail.StreamStep{}, err
	}
	w.text += delta
	cut, findings := s.settle(w, final)
	step := guardrail.StreamStep{Settled: w.text[w.released:cut]}
	if s.spec.ResultType != guardrail.Transform {
		step.Release, step.Result = step.Settled, s.scored(findings)
	} else if w.issued, err = s.redactStep(ctx, req, &step, findings, w.issued); err != nil {
		return guardrail.StreamStep{}, err
	}
	step.Result.Findings = findings
	if final {
		return step, nil
	}
	if cut > w.released {
		keep := s.contextStart(w.text[:cut])
		context := w.text[keep:cut]
		if len(context) > 2*keptRows {
			context = structure.Shorten(context, keptRows)
		}
		w.text, w.released = context+w.text[cut:], len(context)
	}
	if len(w.text) > maxHeld {
		return guardrail.StreamStep{}, guardrail.Errorf(guardrail.InvalidRequest,
			"the stream has gone over the limit of %d KB with no place where it is safe to cut: check this text whole", maxHeld>>10)
	}
	step.State = w.encode()
	return step, nil
}

// redactStep fills in step's release and result, and returns the new count of issued markers.
func (s streaming) redactStep(ctx context.Context, req guardrail.Request, step *guardrail.StreamStep, findings []guardrail.Finding, issued int) (int, error) {
	session, err := s.redaction.Open(ctx, s.spec.Secrets, req.MaskMap)
	if err != nil {
		return 0, err
	}
	if err := session.Resume(issued); err != nil {
		return 0, err
	}
	step.Release, step.Result.Type = session.Text(step.Settled, findings), guardrail.Transform
	step.Result.MaskMap, err = session.MaskMap()
	return session.Issued(), err
}

// settle returns how much of w no later text can affect, and the findings in
// the part of that which is not yet released, counted from its start.
func (s streaming) settle(w window, final bool) (cut int, findings []guardrail.Finding) {
	text := w.text
	if !final {
		text = text[:fold.LastBreak(text)]
	}
	if cut = len(text); cut <= w.released {
		return w.released, nil
	}
	findings = s.scanner.Find(text, "")
	if !final {
		if cut = lastCut(text, s.holds(text, findings)); cut <= w.released {
			return w.released, nil
		}
	}
	findings = slices.DeleteFunc(findings, func(f guardrail.Finding) bool { return f.End <= w.released || f.Start >= cut })
	for i := range findings {
		findings[i].Start, findings[i].End = max(0, findings[i].Start-w.released), findings[i].End-w.released
	}
	return cut, findings
}

// holds gathers, as spans of text, the findings and the holds in both its views.
func (s streaming) holds(text string, findings []guardrail.Finding) []Hold {
	holds := s.scanner.Holds(text)
	if folded := fold.New(text); folded.Changed() {
		for _, h := range s.scanner.Holds(folded.Cased()) {
			start, end := folded.Span(h.Start, min(h.End, len(folded.Cased())))
			if h.End == Open {
				end = Open
			}
			holds = append(holds, Hold{start, end})
		}
	}
	for _, f := range findings {
		holds = append(holds, Hold{f.Start, f.End})
	}
	return holds
}

// lastCut returns the last break in text that no hold forbids.
func lastCut(text string, holds []Hold) int {
	slices.SortFunc(holds, func(a, b Hold) int { return b.End - a.End })
	cut := len(text)
	for _, h := range holds {
		if h.Start < cut && cut < h.End {
			cut = fold.LastBreak(text[:h.Start])
		}
	}
	return cut
}

// contextStart returns the offset from which released text must be kept. It is
// before the last byte, which tells a pattern that the text does not start here.
func (s streaming) contextStart(released string) int {
	keep := min(s.scanner.Lookback(released), len(released)-1)
	if folded := fold.New(released); folded.Changed() {
		from := min(s.scanner.Lookback(folded.Cased()), len(folded.Cased())-1)
		from = structure.Lookback(folded.Cased(), max(0, from))
		from, _ = folded.Span(from, from)
		keep = min(keep, from)
	}
	for {
		start := fold.LastBreak(released[:max(0, keep)])
		if keep = structure.Lookback(released, start); keep == start {
			return start
		}
	}
}
