package flow

import (
	"fmt"
	"testing"
)

func TestTheHostsThatATextReaches(t *testing.T) {
	for text, want := range map[string]string{
		"see https://WWW.Shop.example:8443/a, or www.b.example.": "[shop.example b.example]",
		"![a](//evil.example/x) [b](/help) [c](mailto:a@b.c)":    "[evil.example]",
		`![a](https&#58;//evil.example) ![b](/\evil.example)`:    "[evil.example evil.example]",
		`<img src='https:evil.example/a b'>`:                     "[evil.example]",
		"https://shop.example@evil.example/":                     "[evil.example]",
		"// a comment, a/b//c and http://localhost:80":           "[]",
	} {
		if got := fmt.Sprint(hostsIn(text, false)); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func FuzzLinksLieInOrderWithinTheText(f *testing.F) {
	f.Add(`[a](b (c) d) src="x" url(//y) www.z ://`)
	f.Fuzz(func(t *testing.T, text string) {
		last := 0
		for link := range Links(text) {
			if link.Start < last || link.End < link.Start || link.End > len(text) {
				t.Fatalf("%+v follows a link that ends at %d", link, last)
			}
			last = link.End
		}
		history := NewHistory([]Source{{Text: text, Suspect: []string{text[len(text)/2:]}}})
		for _, name := range []string{"to", "command", "body"} {
			history.Planted([]Argument{{Name: name, Text: text}})
		}
	})
}
