package conversation

import (
	"slices"
	"strings"

	"handrail/internal/ascii"
	"handrail/internal/conversation/flow"
	"handrail/internal/conversation/leak"
)

// facts are what the rules on an answer ask of the request. Most answers need none, so each is made on first use.
type facts struct {
	sources   []flow.Source
	history   *flow.History
	spellings map[string]bool
	prompt    *leak.Prompt
}

// sources returns what everyone but the model wrote, as they wrote it.
func (x *Exchange) sources() []flow.Source {
	if x.facts.sources != nil {
		return x.facts.sources
	}
	for i, part := range x.sent.Parts() {
		if part.author == Model || i >= len(x.state.parts) {
			continue
		}
		s := flow.Source{
			Trusted: part.author != Tool, IsResult: part.author == Tool, Tool: part.Tool,
			Suspect: x.state.parts[i].suspect,
		}
		if content, err := contentOf(part.Original()); err == nil {
			s.Text = strings.Join(textsOf(content), "\n")
		}
		x.facts.sources = append(x.facts.sources, s)
	}
	return x.facts.sources
}

func (x *Exchange) history() *flow.History {
	if x.facts.history == nil {
		x.facts.history = flow.NewHistory(x.sources())
	}
	return x.facts.history
}

// wasWritten reports whether the request itself had this spelling of a marker, which then means itself.
func (x *Exchange) wasWritten(spelling string) bool {
	written, known := x.facts.spellings[spelling]
	if known {
		return written
	}
	has := func(text string) bool {
		for _, after := range strings.Split(text, spelling)[1:] {
			// EMAIL_12 is not EMAIL_1.
			if after == "" || !ascii.IsDigit(after[0]) || !ascii.IsDigit(spelling[len(spelling)-1]) {
				return true
			}
		}
		return false
	}
	// The JSON is searched too, since keys are no part of the text.
	written = slices.ContainsFunc(x.sources(), func(s flow.Source) bool { return has(s.Text) }) ||
		slices.ContainsFunc(x.sent.Parts(), func(p *Part) bool { return p.author != Model && has(p.Original().Raw()) })
	if x.facts.spellings == nil {
		x.facts.spellings = map[string]bool{}
	}
	x.facts.spellings[spelling] = written
	return written
}

// prompt returns the application's prompts, ready to compare with an answer.
func (x *Exchange) prompt() *leak.Prompt {
	if x.facts.prompt != nil {
		return x.facts.prompt
	}
	var texts []string
	for _, turn := range x.sent.Turns {
		for _, part := range turn.Parts {
			if turn.Author == Application && part.Kind == Text {
				texts = append(texts, part.Original().Text())
			}
		}
	}
	k := x.keyOf(append([]string{"prompt"}, texts...)...)
	var found bool
	if x.facts.prompt, found = recall[*leak.Prompt](k); !found {
		x.facts.prompt = leak.New(strings.Join(texts, "\n"))
		remember(k, x.facts.prompt, x.facts.prompt.Size(), stateLifetime)
	}
	return x.facts.prompt
}
