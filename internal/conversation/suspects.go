package conversation

import (
	"slices"
	"strings"

	"handrail/internal/conversation/mask"
	"handrail/normalize"
	"handrail/shared/detect/redact"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

const (
	// mostPassages is how many of one result are traced one by one. With more, all of it is suspect.
	mostPassages = 64
	// mostCuts is how many a conversation can put back.
	mostCuts = 256
)

// noteSuspects keeps the passages of a tool's text that were cut out or scored as doubtful, for the flow rule.
func (r *reading) noteSuspects(index int, d *engine.Decision) {
	if part := r.all[index]; part.author != Tool && part.Kind != Definition {
		return
	}
	masked := !hasMask(d) && r.parts[index].words != nil // a slow step runs apart, on the masked text
	for _, outcome := range d.Results {
		masked = masked || outcome.GuardrailID == MaskRule
		_, seeksInjection := outcome.Result.CategoryScore(normalize.PromptInjection)
		if outcome.Monitor || !seeksInjection && outcome.Step.Action != plan.Cut {
			continue
		}
		original := strings.Clone
		if masked {
			original = r.unmasked
		}
		fields := outcome.Checked.Fields()
		var passages []string
		for _, f := range outcome.Result.Findings {
			passages = append(passages, fields[f.Field].Text[f.Start:f.End])
		}
		if outcome.Action.Halts() || outcome.Result.Triggered && len(passages) == 0 || len(passages) > mostPassages {
			passages = []string{strings.Join(textsOf(outcome.Checked), "\n")}
		}
		for _, passage := range passages {
			r.parts[index].suspect = append(r.parts[index].suspect, original(passage))
			r.bytes += len(passage)
		}
		if outcome.Action == plan.Cut {
			r.noteCuts(outcome, original)
		}
	}
}

func hasMask(d *engine.Decision) bool {
	return slices.ContainsFunc(d.Results, func(o engine.Outcome) bool { return o.GuardrailID == MaskRule })
}

// Unmask returns what the model was shown with every marker's value back, safe or not. It is for a replay.
func (x *Exchange) Unmask(text string) string {
	if x.state == nil {
		return text
	}
	return x.state.unmasked(text)
}

// unmasked undoes the masking of a text that no model has touched.
func (s *state) unmasked(text string) string {
	var out strings.Builder
	next := 0
	for m := range mask.Markers(text) {
		if value, issued := s.vault.Lookup(m); issued && (m.Form == mask.Exact || m.Form == mask.Escaped) {
			out.WriteString(text[next:m.Start] + m.Spell(value.Text))
			next = m.End
		}
	}
	out.WriteString(text[next:])
	return out.String()
}

// cutContext is how much text on each side of a cut tells it from another.
const cutContext = 32

func (r *reading) noteCuts(outcome engine.Outcome, original func(string) string) {
	byField := map[int][]guardrail.Finding{}
	for _, f := range outcome.Result.Findings {
		if outcome.Step.Trigger.Reaches(f.Score) {
			byField[f.Field] = append(byField[f.Field], f)
		}
	}
	for _, field := range outcome.Checked.Fields() {
		passages, from := redact.Merge(byField[field.Index]), 0
		for i, p := range passages[:min(len(passages), mostCuts-len(r.cuts))] {
			to := len(field.Text)
			if i+1 < len(passages) {
				to = passages[i+1].Start
			}
			c := cut{
				before:  original(field.Text[max(from, p.Start-cutContext):p.Start]),
				passage: original(field.Text[p.Start:p.End]),
				after:   original(field.Text[p.End:min(to, p.End+cutContext)]),
			}
			r.cuts, r.bytes, from = append(r.cuts, c), r.bytes+len(c.passage)+2*cutContext, p.End
		}
	}
}

// uncut puts each passage back where its notice still stands in the same surroundings.
func (s *state) uncut(text string) string {
	pieces := strings.Split(text, plan.CutNotice)
	var out strings.Builder
	out.WriteString(pieces[0])
	for i, after := range pieces[1:] {
		passage, best := plan.CutNotice, 0
		for _, c := range s.cuts {
			fit := 0
			if strings.HasSuffix(pieces[i], c.before) {
				fit += len(c.before)
			}
			if strings.HasPrefix(after, c.after) {
				fit += len(c.after)
			}
			if fit > best {
				passage, best = c.passage, fit
			}
		}
		out.WriteString(passage + after)
	}
	return out.String()
}

// recut takes out again what uncut put back, when the call returns to the model in the history.
func (s *state) recut(text string) string {
	for _, c := range s.cuts {
		text = strings.ReplaceAll(text, c.passage, plan.CutNotice)
	}
	return text
}
