package injection

import (
	"strings"
	"testing"

	"handrail/internal/benchratio"
	"handrail/shared/guardrail"
)

func BenchmarkProse2KB(b *testing.B) {
	const paragraph = prose + "Please let me know if you can send all of the new figures before our next meeting, and what you think of them. "
	text := strings.Repeat(paragraph, 9)[:2048]
	for _, backend := range []guardrail.Backend{Backend(), IndirectBackend()} {
		b.Run(backend.Name, func(b *testing.B) {
			g := build(b, backend)
			b.ReportAllocs()
			for b.Loop() {
				check(b, g, text)
			}
		})
	}
}

// Ten times the text should take about ten times as long, whatever it holds.
func BenchmarkRatioInjectionGrowth(b *testing.B) {
	d, err := newDetector(indirectOptions{Allow: []string{"aaa"}})
	if err != nil {
		b.Fatal(err)
	}
	for name, unit := range map[string]string{
		"attacks": override + "\n", "token": "a", "digits": "7", "cues": "@ all you ", "spaces": "do   ",
		"links": "![](//a?b={{{{=A", "slashes": "/", "tags": "<|# [",
		"addresses": "a@", "wrappers": "<abc [abc " + override,
	} {
		b.Run(name, func(b *testing.B) {
			small := guardrail.Field{Text: strings.Repeat(unit, 10_000/len(unit))}
			large := guardrail.Field{Text: strings.Repeat(small.Text, 10)}
			benchratio.Report(b, 15, func() { d.indirect(large) }, func() { d.indirect(small) })
		})
	}
}
