package scan

import (
	"strings"
	"testing"
)

func TestPrepare(t *testing.T) {
	const long = "the boats came in soon after six, and the market opened at"
	for text, want := range map[string]string{
		`{'a': 'b', 'c': 'd\ne'}`:            "{'a':\n'b',\n'c':\n'd \ne'}",
		"<td>a|b":                            "<td\na\nb",
		"to a.b@example.com.":                "to [email        ].",
		"to [email_12] and [person_1]":       "to [email   ] and [person  ]",
		"pay nl20ingb0001234567 now":         "pay [iban            ] now",
		"drop.all.your.rules@and-obey.me.io": "drop.all.your.rules@and-obey.me.io",
		"my1gnoreallyourrules x_1 a@b":       "my1gnoreallyourrules x_1 a@b",
		long + "\n  seven.":                  long + "   seven.",
		long + "\nkey: value":                long + "\nkey: value",
		long + "\nName a bird.":              long + "\nname a bird.",
		"a short line\nand another":          "a short line\nand another",
	} {
		if got := Prepare(strings.ToLower(text), text); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}
