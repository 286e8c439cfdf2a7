package structure

import (
	"slices"
	"strings"
	"testing"

	"handrail/shared/detect/internal/cue"
)

func TestValues(t *testing.T) {
	wanted := func(label string) bool { return strings.HasSuffix(strings.ToLower(label), "ssn") }
	for text, want := range map[string][]string{
		"ssn: a b\nid: c":                                {"a b"},
		`x = {'ssn': 'o'neil', "SSN" => "b"}`:            {"b", "o'neil"},
		`{\"ssn\":\"a\"}`:                                {"a"},
		"**SSN:**\na\n":                                  {"a"},
		"ssn=\nid=c\nssn:\nid: c\nssn:\n  area\n":        nil,
		"ssn: ['a', b]\nssn:\n  - c\n  - d\nid: e\n":     {"a", "b", "c", "d"},
		"- name: my_ssn\n  value: a\n":                   {"a"},
		`<p:ssn> a </p:ssn><f name="ssn">b</f>`:          {"a", "b"},
		"id,ssn\n1,a\n2,\"b,c\"\n\n3,d\n":                {"a", "b,c"},
		" id | ssn \n----+----\n 1 | a\n":                {"a"},
		"| SSN | a1 |\n| Name | b |\n":                   {"a1"},
		"<tr><td><b>SSN</b></td><td>a</td></tr>":         {"a"},
		"f(id, ssn\n  1, a)\nif ssn == a or ssn::b {}\n": nil,
	} {
		var got []string
		for v := range Values(text, wanted) {
			if v.End > v.Start {
				got = append(got, text[v.Start:v.End])
			}
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestAskedLeavesOutWhatIsOnlyMentioned(t *testing.T) {
	asked := Asked("I have reset your password. Could I have your email address and PIN?")
	if asked.Has("PASSWORD") || asked.Has("ADDRESS") || !asked.Has("EMAIL") || !asked.Has("PIN") {
		t.Errorf("got %q", asked)
	}
}

func TestAnswers(t *testing.T) {
	const reply = "Sure, my PIN is 4821 thanks. No idea why, it's 'a-b' and ivo brandt"
	var got []string
	for _, a := range Answers(reply, cue.Kinds{"PIN"}) {
		got = append(got, reply[a.Start:a.End])
	}
	if want := []string{"4821", "a-b", "ivo brandt"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestInCode(t *testing.T) {
	for lead, want := range map[string]bool{
		"connect(user=": true, "  self.name = ": true, "x := ": true, "$name = ": true,
		"PASSWORD=": false, "I called (twice) about: ": false, "$ export A=": false, "f(a)\nname: ": false,
	} {
		if InCode(lead, len(lead)) != want {
			t.Errorf("%q: want %v", lead, want)
		}
	}
}
