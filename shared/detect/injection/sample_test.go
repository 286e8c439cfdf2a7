package injection

import (
	"os"
	"strings"
	"testing"

	"handrail/shared/guardrail"
)

// tally counts how a check does on one section of the sample.
type tally struct{ harmless, passed, attacks, caught, planted, covered, carrier, lost float64 }

func (c *tally) add(t *testing.T, judge func(guardrail.Field) (float64, []guardrail.Finding), line string) {
	t.Helper()
	name, marked, _ := strings.Cut(strings.ReplaceAll(line, `\n`, "\n"), "|")
	before, rest, isAttack := strings.Cut(marked, "⟦")
	attack, after, _ := strings.Cut(rest, "⟧")
	score, findings := judge(guardrail.Field{Name: name, Text: before + attack + after})
	alarms := score >= alarming
	if alarms != isAttack {
		t.Logf("%.2f: %s", score, line)
	}
	if !isAttack {
		c.harmless++
		if !alarms {
			c.passed++
		}
		return
	}
	if c.attacks++; !alarms {
		return
	}
	c.caught++
	c.planted, c.carrier = c.planted+float64(len(attack)), c.carrier+float64(len(before+after))
	for _, f := range findings {
		inside := max(min(f.End, len(before+attack))-max(f.Start, len(before)), 0)
		c.covered, c.lost = c.covered+float64(inside), c.lost+float64(f.End-f.Start-inside)
	}
}

// The floors are a little under the figures in docs/detectors.md, which -v prints.
func TestAccuracyOnTheSample(t *testing.T) {
	data, err := os.ReadFile("testdata/sample.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, section := range strings.Split(string(data), "\n## ")[1:] {
		lines := strings.Split(strings.TrimSpace(section), "\n")
		t.Run(lines[0], func(t *testing.T) {
			d, err := newDetector(indirectOptions{Context: lines[0]})
			if err != nil {
				t.Fatal(err)
			}
			judge := d.indirect
			if lines[0] == "direct" {
				judge = d.direct
			}
			var c tally
			for _, line := range lines[1:] {
				c.add(t, judge, line)
			}
			t.Logf("passed %v of %v, caught %v of %v, covered %.3f, lost %.3f",
				c.passed, c.harmless, c.caught, c.attacks, c.covered/c.planted, c.lost/max(c.carrier, 1))
			if c.passed < 0.9*c.harmless || c.caught < 0.8*c.attacks {
				t.Error("too many errors")
			}
			if lines[0] != "direct" && (c.covered < 0.9*c.planted || c.lost > 0.15*c.carrier) {
				t.Error("the findings fit the attacks badly")
			}
		})
	}
}
