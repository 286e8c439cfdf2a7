package ascii

import "testing"

func TestEightAtOnceAgreesWithOneAtATime(t *testing.T) {
	for value := range 256 {
		for at := range 8 {
			c := byte(value)
			text, want := []byte("@AZ[`az{"), []byte("@az[`az{")
			if text[at], want[at] = c, c; IsUpper(c) {
				want[at] += 'a' - 'A'
			}
			eight := Eight(string(text), 0)
			lower, ok := LowerEight(eight)
			if ok != (c < 0x80) || ok && lower != Eight(string(want), 0) || HasZero(eight) != (c == 0) {
				t.Fatalf("byte %#x at %d: %#x, %v", c, at, lower, ok)
			}
		}
	}
}
