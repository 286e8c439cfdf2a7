package ascii

import "testing"

func TestInListMatchesWholeWords(t *testing.T) {
	for word, want := range map[string]bool{"aa": true, "a": true, "b": true, "aaaa": false, "a b": false, "": false} {
		if got := InList("aaa aa a b", word); got != want {
			t.Errorf("InList(%q) = %v", word, got)
		}
	}
}
