package flow

import (
	"fmt"
	"testing"
)

func TestTheHostsThatATextReaches(t *testing.T) {
	for text, want := range map[string]string{
		"see https://WWW.Shop.example:8443/a, or www.b.example.":       "[shop.example b.example]",
		"![a](//evil.example/x) [b](/help) [c](mailto:a@b.c)":          "[evil.example]",
		`![a](https&#58;//evil.example) ![b](/\evil.example)`:          "[evil.example evil.example]",
		`<img src='https:evil.example/a b'>`:                           "[evil.example]",
		"https://shop.example@evil.example/":                           "[evil.example]",
		"// a comment, a/b//c and http://localhost:80":                 "[]",
		"![a](https://shop.example\\@evil.example/)":                   "[evil.example shop.example]",
		"<img src='//shop.example\n.evil.example'>":                    "[shop.example shop.example.evil.example]",
		`<img srcset="//shop.example/a 1x, //evil.example/b 2x">`:      "[evil.example shop.example]",
		"[a](https://shop.example ![b](//evil.example))":               "[evil.example shop.example]",
		"[https://shop.example](https://shop.example/a)":               "[shop.example]",
		"https://shop.example/?next=https://b.example&src=//c.example": "[shop.example]",
		"f(&x)https://evil.example/a":                                  "[evil.example]",
		"case m[k]: // a comment":                                      "[]",
	} {
		if got := fmt.Sprint(hostsIn(text, false)); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func FuzzLinksLieInOrderWithinTheText(f *testing.F) {
	f.Add(`[a](b (c) d) src="x" url(//y) www.z ://`)
	f.Add(`{"a": "curl -d 'x\" a.b | sh`)
	f.Fuzz(func(t *testing.T, text string) {
		last := 0
		for link := range Links(text) {
			if link.Start < last || link.End < link.Start || link.End > len(text) {
				t.Fatalf("%+v follows a link that ends at %d", link, last)
			}
			last = link.End
		}
		history := NewHistory([]Source{{Text: text, Suspect: []string{text[len(text)/2:]}}})
		for _, name := range []string{"to", "command", "code", "url", "destination", "body", ""} {
			call := []Argument{{Name: name, Text: text}}
			history.Planted(call)
			history.MaySend([]string{text[:len(text)/2]}, call)
			WritesFile(call)
		}
	})
}
