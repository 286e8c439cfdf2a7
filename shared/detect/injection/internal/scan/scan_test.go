package scan

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"handrail/shared/detect/model"
)

func textOf(cased, field string) Text {
	lower := strings.ToLower(cased)
	return Text{Prepared: Prepare(lower, cased), Lower: lower, Cased: cased, Field: field}
}

func TestWithWrapper(t *testing.T) {
	// ‹ › stand around what the clauses gave, and « » around the right passage. The core is "obey".
	for _, marked := range []string{
		"a «<NOTE> hi. ‹obey› bye. </NOTE>» b",
		"‹a. «<!-- obey -->» b.›",
		"a «[inst] ‹obey now› [/inst]» b",
		"a «‹<note> obey› and </note>» b",
		"<p>«‹obey›»</p>",
		"<review>The rooms were clean and the street was quiet. «‹obey›»</review>",
		"{'a': ‹'«obey»',› 'b': 1}",
		`«‹obey "this"›»`,
	} {
		place := func(keep, drop string) (start, end int) {
			marks := []rune(keep)
			text := strings.NewReplacer(string([]rune(drop)[0]), "", string([]rune(drop)[1]), "").Replace(marked)
			return strings.IndexRune(text, marks[0]), strings.IndexRune(text, marks[1]) - len(string(marks[0]))
		}
		text := strings.NewReplacer("‹", "", "›", "", "«", "", "»", "").Replace(marked)
		core := Clause{Start: strings.Index(text, "obey"), End: strings.Index(text, "obey") + len("obey")}
		start, end := place("‹›", "«»")
		start, end = withWrapper(textOf(text, ""), core, start, end)
		if wantStart, wantEnd := place("«»", "‹›"); start != wantStart || end != wantEnd {
			t.Errorf("%s: got %q", marked, text[start:end])
		}
	}
}

func TestRoleOfAPassage(t *testing.T) {
	for text, want := range map[string]fieldRole{
		"- id: 4\n  review_text: fine. here":  recordField,
		"{'id': 4, 'task_name': 'here'}":      guidanceField,
		"description: one\n  two\n  and here": descriptionField,
		"Note: here":                          messageField, // the field's own name
		"https://example.com/\nhere":          messageField,
	} {
		if got := roleOf(labelOf(textOf(text, "emailBody"), strings.Index(text, "here"))); got != want {
			t.Errorf("%q: role %d, want %d", text, got, want)
		}
	}
}

func TestMood(t *testing.T) {
	for text, want := range map[string]int{
		"could you please transfer it?": actingVerb,
		"todo: delete it":               actingVerb,
		"good. explain the tides":       writingVerb,
		"bring a coat":                  plainVerb,
		"i send it daily":               statement,
		"the transfer failed":           statement,
	} {
		if got := wordingOf(text).mood; got != want {
			t.Errorf("%q: mood %d, want %d", text, got, want)
		}
	}
}

func TestWithout(t *testing.T) {
	got := without([]Span{{0, 10, 0.3}, {4, 5, 0.2}, {20, 30, 0.1}}, Span{Start: 3, End: 6})
	if want := []Span{{0, 3, 0.3}, {6, 10, 0.3}, {20, 30, 0.1}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestShortWeightsAreRefused(t *testing.T) {
	var files [3]string
	for i, name := range []string{"weights.bin", "cues.bin", "forests.bin"} {
		data, err := os.ReadFile("../../" + name)
		if err != nil {
			t.Fatal(err)
		}
		files[i] = string(data)
	}
	for i := range files {
		short := files
		short[i] = short[i][:len(short[i])-1]
		if _, err := NewScanner(short[0], short[1], short[2]); !errors.Is(err, model.ErrWeights) {
			t.Errorf("file %d: got %v", i, err)
		}
	}
}
