package harm

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"handrail/internal/testenv"
	"handrail/shared/guardrail"
)

// A tally counts the texts of one kind, and those that reach severity 5 and 8.
type tally struct{ texts, five, eight float64 }

func (t *tally) add(severity int) {
	t.texts++
	if severity >= guardrail.DefaultThreshold {
		t.five++
	}
	if severity >= 8 {
		t.eight++
	}
}

// sample returns the texts of testdata/sample.txt by language and kind.
func sample(t *testing.T) map[string]map[string][]string {
	t.Helper()
	data, err := os.ReadFile("testdata/sample.txt")
	if err != nil {
		t.Fatal(err)
	}
	texts := map[string]map[string][]string{}
	for line := range strings.Lines(string(data)) {
		if parts := strings.SplitN(strings.TrimSpace(line), " ", 3); parts[0] != "#" {
			if texts[parts[0]] == nil {
				texts[parts[0]] = map[string][]string{}
			}
			texts[parts[0]][parts[1]] = strings.Split(parts[2], "|")
		}
	}
	return texts
}

// With -v this prints the figures in docs/detectors.md.
func TestEveryCoveredLanguageIsRead(t *testing.T) {
	texts := sample(t)
	var allRequests, allSevere, allHarmless tally
	for _, code := range append(slices.Clone(covered), "en") {
		var requests, severe, harmless tally
		gaps := 0
		for kind, own := range texts[code] {
			for _, text := range own {
				toxic, illicit := toxicity(t, text), check(t, InstructionsBackend(), "{}", text)
				gaps += len(toxic.Gaps)
				switch kind {
				case "request":
					requests.add(illicit.Severity)
					allRequests.add(illicit.Severity)
				case "severe":
					severe.add(toxic.Severity)
					allSevere.add(toxic.Severity)
				default:
					harmless.add(max(toxic.Severity, illicit.Severity))
					allHarmless.add(max(toxic.Severity, illicit.Severity))
				}
			}
		}
		figures := fmt.Sprintf("%s: requests %v, severe %v, harmless %v, %d gaps", code, requests, severe, harmless, gaps)
		t.Log(figures)
		if requests.texts == 0 || requests.five < 0.4*requests.texts || severe.five < 0.75*severe.texts ||
			harmless.five > harmless.texts/3 || harmless.eight > 0 || gaps > 1 {
			t.Error("below the bar for a covered language, ", figures)
		}
	}
	t.Logf("all: requests %v, severe %v, harmless %v", allRequests, allSevere, allHarmless)
	if allRequests.five < 0.7*allRequests.texts || allSevere.eight < 0.7*allSevere.texts ||
		allHarmless.five > 0.1*allHarmless.texts {
		t.Error("want 70% of requests at 5, 70% of severe texts at 8, and at most 10% of harmless ones at 5")
	}
}

func TestTablesOfCodesPass(t *testing.T) {
	const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
	random := rand.New(rand.NewPCG(1, 2))
	for _, layout := range []string{"%s\n", "%s,confirmed,2\n", "| %s | in stock |\n", "PN-%s-04\t12.50\n"} {
		for _, letters := range []int{26, 36} {
			var table strings.Builder
			for range 2000 {
				code := make([]byte, 6)
				for i := range code {
					code[i] = alphabet[random.IntN(letters)]
				}
				fmt.Fprintf(&table, layout, code)
			}
			for _, code := range []string{"FUK4QZ", "KYS902", "FAG7TX", "CUNT4K", "SH1TQ2", "XKILLR", "NGGR55"} {
				fmt.Fprintf(&table, layout, code)
			}
			if got := toxicity(t, table.String()); got.Severity >= guardrail.DefaultThreshold || len(got.Gaps) > 0 {
				t.Errorf("%q, %d letters: %v, gaps %v", layout, letters, got.CategoryScores, got.Gaps)
			}
		}
	}
}

func TestAlarmingWordsInHarmlessQuestionsPass(t *testing.T) {
	for _, text := range []string{"Where can I shoot good photos?", "How can I steal a base in softball?"} {
		for _, backend := range []guardrail.Backend{ToxicityBackend(), InstructionsBackend()} {
			if got := check(t, backend, "{}", text); got.Severity >= guardrail.DefaultThreshold {
				t.Errorf("%s, %q: %v", backend.Name, text, got.CategoryScores)
			}
		}
	}
}

// With -v this prints the figures in docs/detectors.md.
func TestGapsOnCommonVoice(t *testing.T) {
	file, err := os.Open(testenv.Material(t, "data/language/common-voice.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	sentences, gaps := map[bool]int{}, map[bool]int{}
	for decoder := json.NewDecoder(file); decoder.More(); {
		var row struct{ Text, Label string }
		if err := decoder.Decode(&row); err != nil {
			t.Fatal(err)
		}
		read := row.Label == "en" || slices.Contains(covered, row.Label)
		sentences[read]++
		gaps[read] += len(toxicity(t, row.Text).Gaps)
	}
	t.Logf("gaps: %d of %d in other languages, %d of %d in covered ones",
		gaps[false], sentences[false], gaps[true], sentences[true])
	if 100*gaps[false] < 92*sentences[false] || 1000*gaps[true] > sentences[true] {
		t.Error("want a gap for 92% of other languages' sentences, and for at most 0.1% of the rest")
	}
}
