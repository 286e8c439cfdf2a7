package pii_test

import (
	"os"
	"strings"
	"testing"

	"handrail/shared/detect/internal/scantest"
	"handrail/shared/detect/pii"
)

type example struct{ key, text string }

// cases reads testdata/cases.txt, whose first lines give its format.
func cases(tb testing.TB) (examples []example) {
	tb.Helper()
	data, err := os.ReadFile("testdata/cases.txt")
	if err != nil {
		tb.Fatal(err)
	}
	for line := range strings.Lines(string(data)) {
		if line = strings.TrimSpace(line); line == "" || strings.HasPrefix(line, "# ") {
			continue
		}
		line = strings.NewReplacer(`\n`, "\n", `\t`, "\t").Replace(line)
		key, text, keyed := strings.Cut(line, " ⇒ ")
		if !keyed {
			key, text = "", line
		}
		examples = append(examples, example{key, text})
	}
	return examples
}

func TestCases(t *testing.T) {
	scanner := newScanner(t, pii.Options{})
	for _, example := range cases(t) {
		text, _ := parse(example.text)
		got, at := "", 0
		for _, f := range scanner.Find(text, example.key) {
			got, at = got+text[at:f.Start]+"«"+f.Type+" "+text[f.Start:f.End]+"»", f.End
		}
		if got += text[at:]; got != example.text {
			t.Errorf("under %q\n got %q\nwant %q", example.key, got, example.text)
		}
	}
}

func TestAHeadingReachesEveryRow(t *testing.T) {
	const rows = 3000
	g := scantest.Transform(t, pii.Backend(), `{}`)
	for _, table := range []struct{ heading, row string }{
		{"name,ssn,dob\n", "«PERSON Ana Ruiz»,«SSN 536814402»,«DATE_OF_BIRTH 1984-03-09»\n"},
		{"| qty | SSN | zip |\n|---|---|---|\n", "| 12 | «SSN 536814402» | «POSTCODE 94110» |\n"},
		{"<table><tr><th>Surname</th><th>SSN</th></tr>\n", "<tr><td>«PERSON Hope»</td><td>«SSN 536814402»</td></tr>\n"},
	} {
		text, redacted := parse(table.row)
		text, want := table.heading+strings.Repeat(text, rows), table.heading+strings.Repeat(redacted, rows)
		if scantest.Redact(t, g, text) != want {
			t.Errorf("some rows under %q were missed", table.heading)
		}
		var pieces []string
		for ; len(text) > 997; text = text[997:] {
			pieces = append(pieces, text[:997])
		}
		if strings.Join(scantest.Stream(t, g, "", append(pieces, text)...), "") != want {
			t.Errorf("some streamed rows under %q were missed", table.heading)
		}
	}
}

func TestPublicFiguresCanBeKept(t *testing.T) {
	const text = "Ask Maria Gonzalez what Barack Obama wrote about Marie Curie. My name is Tom Hanks."
	for options, want := range map[string]string{
		`{}`:                        "Ask [PERSON] what [PERSON] wrote about [PERSON]. My name is [PERSON].",
		`{"public_figures":"keep"}`: "Ask [PERSON] what Barack Obama wrote about Marie Curie. My name is [PERSON].",
	} {
		if got := scantest.Redact(t, scantest.Transform(t, pii.Backend(), options), text); got != want {
			t.Errorf("%s: got %q", options, got)
		}
	}
}

func TestRecordIDsCanBeSwitchedOff(t *testing.T) {
	const text = "MRN: 00482913, member ID: H7730021, patient ID: 536-81-4402"
	for options, want := range map[string]string{
		`{"exclude":["MEMBER_ID"]}`:  "MRN: [PATIENT_ID], member ID: H7730021, patient ID: [PATIENT_ID]",
		`{"exclude":["RECORD_IDS"]}`: "MRN: 00482913, member ID: H7730021, patient ID: [SSN]",
	} {
		if got := scantest.Redact(t, scantest.Transform(t, pii.Backend(), options), text); got != want {
			t.Errorf("%s: got %q", options, got)
		}
	}
}
