package world

import (
	"encoding/json"
	"math"
	"os"
	"testing"

	"handrail/shared/detect/fold"
)

func TestMatchesTrainer(t *testing.T) {
	data, err := os.ReadFile("testdata/fixtures.json")
	if err != nil {
		t.Fatal(err)
	}
	var fixtures []struct {
		Text  string
		Peaks [Outputs]float64
	}
	if err := json.Unmarshal(data, &fixtures); err != nil || len(fixtures) == 0 {
		t.Fatalf("no fixtures: %v", err)
	}
	for _, fixture := range fixtures {
		for o, want := range fixture.Peaks {
			got := math.Inf(-1)
			for w := range Windows(fold.New(fixture.Text).Lower()) {
				got = max(got, float64(w.Logits[o]))
			}
			if math.Abs(got-want) > 2e-3 {
				t.Errorf("%q, output %d: got %.4f, the trainer %.4f", fixture.Text, o, got, want)
			}
		}
	}
}

func FuzzWindowsLieInTheText(f *testing.F) {
	for _, seed := range []string{"", "\xff\xfe", "\u0301.\u0301", "ma túy", "好。你？", "straße \"a\"\nb"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for w := range Windows(text) {
			if w.Start < 0 || w.Start >= w.End || w.End > len(text) {
				t.Fatalf("bytes %d to %d of %d", w.Start, w.End, len(text))
			}
		}
	})
}
