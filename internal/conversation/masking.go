package conversation

import (
	"context"
	"slices"
	"strings"

	"handrail/internal/conversation/mask"
	"handrail/internal/jsontree"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// MaskRule names the step that writes the markers.
const MaskRule = "mask"

// masker gathers what the masking steps find in one part, and then masks that and every known value in one pass.
type masker struct {
	*state
	part *Part
	// found is by the index of the field.
	found map[int][]mask.Span
}

// finder returns step finding, and leaving the rewriting to [masker.step].
func (m *masker) finder(step plan.Step, detector remembering) plan.Step {
	detector.findingsOnly = true
	step.Guardrail = guardrail.Func(func(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
		content := req.Content
		switch {
		case m.part.Kind == Name:
			req.Content = content.Answering("first_name")
		case m.part.author == User && m.part.Kind == Text:
			req.Content = content.Answering(m.question)
		}
		result, err := detector.Check(ctx, req)
		if err != nil || result.Failure != nil {
			return result, err
		}
		if result.Content = content; m.found == nil {
			m.found = map[int][]mask.Span{}
		}
		for _, f := range result.Findings {
			s := mask.Span{Start: f.Start, End: f.End, Type: f.Type, Secret: step.Masking == plan.MasksSecrets}
			if m.part.author != Model || !mask.InBlob(content.Fields()[f.Field].Text, s) {
				m.found[f.Field] = append(m.found[f.Field], s)
			}
		}
		return result, nil
	})
	return step
}

func (m *masker) step(position guardrail.Position, types []guardrail.ContentType) plan.Step {
	return plan.Step{
		Check:     plan.Check{ID: MaskRule, Guardrail: m, ResultType: guardrail.Transform, ContentTypes: types},
		Positions: []guardrail.Position{position}, Action: plan.Apply,
	}
}

// Check learns from every field first, so that a value found in one is masked in those before it too.
func (m *masker) Check(_ context.Context, req guardrail.Request) (guardrail.Result, error) {
	for _, field := range req.Content.Fields(guardrail.Text) {
		if field.File != nil {
			m.vault.Reserve(field.Text, false)
		}
		if found := m.found[field.Index]; found != nil {
			m.found[field.Index] = m.vault.Learn(field.Text, found)
		}
	}
	var findings []guardrail.Finding
	content, err := rewriteTexts(req.Content, func(field guardrail.Field) string {
		t := mask.Text{Text: field.Text, Found: m.found[field.Index], Number: field.IsNumber()}
		t.Ours, t.ByModel = m.part.author == Model, m.part.author == Model
		if m.part.Kind == Name && len(t.Found) == 0 {
			t.Text = strings.ReplaceAll(t.Text, "_", " ")
		}
		text, spans := m.vault.Mask(t)
		for _, s := range spans {
			finding := guardrail.Finding{Type: s.Type, Start: s.Start, End: s.End, Score: 1, Field: field.Index}
			findings = append(findings, finding)
		}
		if len(spans) == 0 {
			return field.Text
		}
		return text
	})
	return guardrail.Transformed(content).WithFindings(req.Content, findings), err
}

func wordsIn(content guardrail.Content) mask.Words { return mask.WordsOf(textsOf(content)...) }

// current returns a part as it now stands.
func (r *reading) current(index int) *jsontree.Node {
	if value := r.parts[index].value; value != nil {
		return value
	}
	return r.all[index].Original()
}

// keep records a part's rewrite, if content has one.
func (r *reading) keep(index int, after guardrail.Content) error {
	if after.JSON() == `{"text":`+r.current(index).Raw()+`}` {
		return nil
	}
	values, err := valuesIn(after, r.all[index].Original())
	if err == nil {
		r.parts[index].value, r.bytes = values[0], r.bytes+2*len(after.JSON())
	}
	return err
}

// wordIndex finds the parts that hold a word. It searches them one by one at first, which is cheaper for one new turn.
type wordIndex struct {
	searches, indexed int
	parts             map[uint32][]int
}

func (x *wordIndex) partsWith(words mask.Words, parts []shown) (found []int) {
	const mostSearches = 32
	if x.searches++; x.searches <= mostSearches {
		for i := range parts {
			if parts[i].words.HasAny(words) {
				found = append(found, i)
			}
		}
		return found
	}
	if x.parts == nil {
		x.parts = map[uint32][]int{}
	}
	for ; x.indexed < len(parts); x.indexed++ {
		for _, word := range parts[x.indexed].words {
			x.parts[word] = append(x.parts[word], x.indexed)
		}
	}
	for _, word := range words {
		found = append(found, x.parts[word]...)
	}
	slices.Sort(found)
	return slices.Compact(found)
}

// maskEarlierParts masks the values that were first recognised after a part that holds them.
// It is the one way in which what the model was shown can change.
func (r *reading) maskEarlierParts() error {
	late := mask.Words(slices.Sorted(slices.Values(r.vault.Learned()[r.learned:])))
	if r.learned = len(r.vault.Learned()); len(late) == 0 {
		return nil
	}
	for _, i := range r.index.partsWith(late, r.parts) {
		before, err := contentOf(r.current(i))
		if err != nil {
			return err
		}
		after, err := rewriteTexts(before, func(field guardrail.Field) string {
			text, spans := r.vault.Mask(mask.Text{Text: field.Text, Number: field.IsNumber(), Ours: true})
			for _, s := range spans {
				r.report.Add(countOf(s.Type))
			}
			return text
		})
		if err == nil {
			err = r.keep(i, after)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
