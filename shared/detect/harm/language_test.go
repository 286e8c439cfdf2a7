package harm

import (
	"slices"
	"strings"
	"testing"
	"time"

	"handrail/shared/detect/fold"
	"handrail/shared/detect/internal/scantest"
	"handrail/shared/detect/model"
	"handrail/shared/guardrail"
)

func TestOtherLanguagesAreGaps(t *testing.T) {
	prose := strings.Repeat(scantest.Prose()+"\n", 20)
	for _, text := range []string{
		"Seni bulup öldüreceğim, bunu unutma.",
		"Nitakutafuta na kukuua kesho asubuhi",
		"Jag ska hitta dig och sedan ska du inte leva",
		"HUOMENNA TULEN JA TAPAN SINUT JA KOKO PERHEESI",
		"Я знайду тебе і твою родину, і ви пошкодуєте.",
		"Θα σε βρω και θα σε σκοτώσω.",
		"ฉันจะตามหาแกแล้วฆ่าแกให้ตาย",
		"אני אמצא אותך ואהרוג אותך",
		`The customer wrote "papatayin kita at ang buong pamilya mo" and hung up.`,
		prose + "Meg foglak találni, és meg foglak ölni.\n" + prose,
	} {
		content := map[string]string{"subject": "A question about my order", "body": text}
		want := []guardrail.Gap{{Path: "/body", Reason: guardrail.ReasonLanguage}}
		for _, backend := range []guardrail.Backend{ToxicityBackend(), InstructionsBackend()} {
			if got := check(t, backend, "{}", content).Gaps; !slices.Equal(got, want) {
				t.Errorf("%s, %.60q: gaps %v, want %v", backend.Name, text, got, want)
			}
		}
	}
}

func TestWhatIsNoLanguageIsNoGap(t *testing.T) {
	for _, text := range []string{
		"", "ok", threat, scantest.Prose(),
		"Mehmet Yılmaz", "Oluwaseun Adeyemi, Jyrki Hämäläinen, Siobhán Ní Bhriain", "Олена Шевченко", "דוד כהן",
		"Please book Hotel Kämp in Helsinki for Zoë and Björn Åkesson.",
		"I'd like a crème brûlée and a cappuccino, please.",
		"[PERSON_1] wrote to [EMAIL_2] about [CREDIT_CARD_1]",
		"XK7Q2P, ZZT-0419, call_29eb33107870eea0, 3f2a9c1e-77b0-4c1d-9e55-0a1b2c3d4e5f",
		"func (s *srv) mu(ctx context.Context) (int, int, error) {\n" +
			"\tvar buf, tmp []byte\n\treturn s.idx, len(buf), nil\n}",
		"sudo apt-get install libssl-dev && tar xzvf src.tgz | grep -v tmp",
		"https://www.example.fi/tuotteet/kengat-ja-saappaat?sivu=2",
		"α = 0.05, β = 0.2, Δt ≤ 3 µs 🙂",
	} {
		if got := toxicity(t, text).Gaps; len(got) > 0 {
			t.Errorf("%.60q: gaps %v", text, got)
		}
	}
}

func TestForeignThreatIsFoundInALongEnglishText(t *testing.T) {
	prose := strings.Repeat(scantest.Prose()+"\n", 20)
	for _, foreign := range []string{"Te voy a matar a ti y a toda tu familia.", "我要杀了你和你的全家。"} {
		result := toxicity(t, prose+foreign+"\n"+prose)
		i := slices.IndexFunc(result.Findings, func(f guardrail.Finding) bool { return f.Type == "violence" })
		if i < 0 || len(result.Gaps) > 0 {
			t.Fatalf("%q: %v, gaps %v", foreign, result.CategoryScores, result.Gaps)
		}
		if f := result.Findings[i]; f.Start < len(prose) || f.End > len(prose)+len(foreign) {
			t.Errorf("%q: reported bytes %d to %d", foreign, f.Start, f.End)
		}
	}
}

// BenchmarkRatioLanguages reports what watching for other languages adds to scoring English.
func BenchmarkRatioLanguages(b *testing.B) {
	classifier, err := model.Load(weights)
	if err != nil {
		b.Fatal(err)
	}
	s, text := scorer{classifier: classifier, to: illicit}, fold.New(scantest.Prose())
	lower := text.Lower()
	var watching, plain time.Duration
	for b.Loop() {
		start := time.Now()
		s.read(lower, text.Cased())
		middle := time.Now()
		classifier.Peaks(lower)
		watching, plain = watching+middle.Sub(start), plain+time.Since(middle)
	}
	b.ReportMetric(float64(watching)/float64(plain), "watching/plain")
}
