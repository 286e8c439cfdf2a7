package conversation

import (
	"context"
	"slices"

	"handrail/internal/conversation/flow"
	"handrail/internal/conversation/mask"
	"handrail/internal/stream"
	"handrail/shared/detect/fold"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
)

const (
	// longestHeld bounds the text that is read again with each piece. Past it, the rest waits for After.
	longestHeld = 16 << 10
	// quoteWindow is the end of a text that shows whether it is now quoting the prompt,
	// and leakWindow whether it has leaked it.
	quoteWindow, leakWindow = 160, 4 << 10
	leakInterval            = 256
)

// Stream releases the start of one text of an answer early. What it releases is a prefix of what [Exchange.After]
// makes of the whole, however the text is cut. After must still be called. It is not safe for concurrent use.
type Stream struct {
	x       *Exchange
	kind    Kind
	preview stream.Preview
	opening stream.Opening
	// held has not been restored, and quoted is restored but may be the start of a leak.
	held, quoted string
	// recent is the end of what has been restored, and unjudged how much of it is new since it was last judged.
	recent   string
	unjudged int
	paused   bool
}

// StreamsReasoning reports whether reasoning may be streamed too, or has to wait for After.
func (x *Exchange) StreamsReasoning() bool { return x.plan.Conversation != nil || x.shadow != nil }

// Stream starts a [Text] or a [Reasoning].
func (x *Exchange) Stream(kind Kind, reader stream.Reader) *Stream {
	req, p := x.Request, *x.plan
	req.Position, req.ReaskCount = guardrail.Output, NoReask
	if p.Conversation != nil {
		p.Steps = x.answerSteps(req, false)
	}
	// Structured output is restored as a whole, by its schema.
	paused := p.Conversation != nil && kind == Text && x.sent.Schemas[""] != nil
	return &Stream{x: x, kind: kind, preview: stream.NewPreview(&p, req, reader), paused: paused}
}

// Write takes the next piece. It returns the text that is now safe to show,
// or the decision of a streaming rule that halted.
func (s *Stream) Write(ctx context.Context, delta string) (release string, halt *engine.Decision) {
	if s.x.plan.Conversation != nil {
		delta = s.pastLeaks(s.restored(delta))
	}
	if s.paused || delta == "" {
		return "", nil
	}
	if release, halt = s.preview.Write(ctx, delta); halt != nil {
		s.x.answered.Add(engine.Report{Warnings: halt.Warnings, Unchecked: halt.Unchecked})
	}
	return release, halt
}

// restored returns as much text as no later piece can change the restoring of.
func (s *Stream) restored(delta string) string {
	if s.paused {
		return ""
	}
	s.held += s.opening.Pass(delta)
	cut := settled(s.held)
	r := restorer{x: s.x}
	text := r.text(s.held[:cut])
	s.held = s.held[cut:]
	s.paused = len(s.held) > longestHeld || r.grown > longestHeld
	return text
}

// settled returns the last break between words that is inside neither a marker nor a link.
func settled(text string) int {
	var whole [][2]int
	for m := range mask.Markers(text) {
		whole = append(whole, [2]int{m.Start + 1, m.End})
	}
	for link := range flow.Links(text) {
		if link.Open {
			link.End++
		}
		if !link.Markup {
			link.Start++
		}
		whole = append(whole, [2]int{link.Start, link.End})
	}
	slices.SortFunc(whole, func(a, b [2]int) int { return b[0] - a[0] })
	cut := fold.LastBreak(text[:mask.Unclosed(text)])
	for _, stretch := range whole {
		if stretch[0] <= cut && cut < stretch[1] {
			cut = fold.LastBreak(text[:max(0, stretch[0]-1)])
		}
	}
	return cut
}

// pastLeaks holds text back for as long as it quotes the prompt, and for good if the quotation proves to be a leak.
func (s *Stream) pastLeaks(text string) string {
	if text == "" || s.kind == Reasoning || !s.x.plan.Conversation.PromptLeak.Halts() {
		return text
	}
	prompt := s.x.prompt()
	s.recent = s.recent[max(0, len(s.recent)-leakWindow):] + text
	s.unjudged += len(text)
	quoting := prompt.QuotedBy(s.recent[max(0, len(s.recent)-len(text)-quoteWindow):])
	if s.unjudged >= leakInterval || s.quoted != "" && !quoting {
		s.paused, s.unjudged = s.paused || prompt.LeakedBy(s.recent), 0
	}
	if s.quoted += text; quoting {
		return ""
	}
	text, s.quoted = s.quoted, ""
	return text
}
