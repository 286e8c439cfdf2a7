package stream_test

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"handrail/internal/benchratio"
	"handrail/internal/fake"
	"handrail/internal/stream"
	"handrail/internal/testenv"
	"handrail/internal/testproject"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/project"
	"handrail/shared/telemetry"
)

func TestMain(m *testing.M) { testenv.Main(m) }

const secret = "the key that seals states"

func rule(name, check, action, more string) string {
	return fmt.Sprintf("  %s:\n    kind: output\n    check: '%s'\n    action: %s\n    message: Stopped by %[1]s.\n%[4]s", name, check, action, more)
}

func every(interval string) string {
	return "    streaming: true\n    streaming_interval: " + interval + "\n"
}

const (
	noCodes   = `not_matches_pattern(response, "\\bORD-\\d{8}\\b")`
	noPhrase  = `not_matches_pattern(response, "(?i)red\\s+kite")`
	noBluefin = `!response.contains("bluefin")`
)

func load(tb testing.TB) *engine.Engine {
	files := testproject.Files{}.
		Builtin("pii-mask", guardrail.Transform, "{check: pii, operator: reversible}").
		Agent("redacts", "{output: [{ref: secrets-redact, on_fail: apply}, {ref: pii-scan-lite, on_fail: apply}]}").
		Agent("masks", "{output: [{ref: pii-mask, on_fail: apply}]}").
		Agent("enriches", "{output: [{ref: pii-scan-lite, on_fail: apply}, {ref: disclaimer, on_fail: skip}]}")
	for id, rules := range map[string]string{
		"token":    rule("codes", noCodes, "redact", every("token")) + rule("phrase", noPhrase, "block", every("token")),
		"sentence": rule("codes", noCodes, "redact", every("sentence")) + rule("phrase", noPhrase, "block", every("sentence")),
		"chunk":    rule("codes", noCodes, "redact", every("chunk_size")) + rule("phrase", noPhrase, "block", every("chunk_size")),
		"filters":  rule("codes", noCodes, "filter", every("token")),
		"opaque":   rule("word", noBluefin, "block", every("sentence")),
		"whole":    rule("word", noBluefin, "block", ""),
		"tidies":   rule("short", "length(response) <= 10", "fix", "    fix_strategy: truncate\n"),
		"holds":    rule("phrase", noPhrase, "escalate", every("token")),
		"warns":    rule("phrase", noPhrase, "warn", every("token")),
	} {
		files["agents/"+id+".abl"] = "GUARDRAILS:\n" + rules
	}
	return files.Holding(tb)
}

// caller drives a stream as a client would.
type caller struct {
	engine   *engine.Engine
	req      guardrail.Request
	state    string
	released string
}

func start(e *engine.Engine, agent string) *caller {
	return &caller{engine: e, req: guardrail.Request{AgentID: agent, Position: guardrail.Output}}
}

func (c *caller) send(ctx context.Context, piece stream.Piece) (stream.Answer, error) {
	p, err := c.engine.Registry.Plan(c.req.AgentID)
	if err != nil {
		return stream.Answer{}, err
	}
	piece.State = c.state
	answer, err := stream.Step(ctx, c.engine, p, c.req, piece, secret)
	if c.released += answer.Release; answer.State != nil {
		c.state, c.req.MaskMap = *answer.State, answer.MaskMap
	}
	return answer, err
}

type fataler interface{ Fatal(...any) }

// all sends the deltas and a final call, and returns the answer that ended the stream.
func (c *caller) all(ctx context.Context, t fataler, deltas []string, withText bool) stream.Answer {
	for i := 0; ; i++ {
		piece := stream.Piece{Final: i == len(deltas)}
		if !piece.Final {
			piece.Delta = deltas[i]
		} else if withText {
			piece.Text = new(strings.Join(deltas, ""))
		}
		answer, err := c.send(ctx, piece)
		if err != nil {
			t.Fatal(err)
		}
		if answer.State == nil {
			return answer
		}
	}
}

func checkWhole(ctx context.Context, t fataler, e *engine.Engine, agent, text string) (engine.Verdict, string) {
	content, err := guardrail.TextContent(text)
	if err != nil {
		t.Fatal(err)
	}
	decision, err := e.Check(ctx, guardrail.Request{AgentID: agent, Position: guardrail.Output, Content: content})
	var got struct{ Text string }
	if err := errors.Join(err, json.Unmarshal([]byte(decision.Content.JSON()), &got)); err != nil {
		t.Fatal(err)
	}
	return decision.Verdict, got.Text
}

func texts() *rapid.Generator[string] {
	word := rapid.SampledFrom([]string{
		"Reach", "the", "desk", "soon", "today", "please", "call", "red", "kite", "RED", "12", "café", "東京", "🙂", "[EMAIL_1]", "[1]", `"so"`,
		"tomas.ek@example.org", "lena.ruiz@example.com", "4012 8888 8888 1881", "SSN 536-81-4402", "+44 20 7946 0958", "ORD-20417730", "ORD-204",
		"my name is Lena Ruiz", "password: tr0ub4dor&3", `{"to": "a\u0040example.org", "card": 4012888888881881}`,
	})
	gap := rapid.SampledFrom([]string{" ", " ", " ", ", ", ". ", "\n", "\n\n", "  ", ""})
	return rapid.Custom(func(t *rapid.T) string {
		var text strings.Builder
		for range rapid.IntRange(0, 24).Draw(t, "words") {
			text.WriteString(word.Draw(t, "word") + gap.Draw(t, "gap"))
		}
		return text.String()
	})
}

func cutAtRandom(t *rapid.T, text string) (deltas []string) {
	for runes := []rune(text); len(runes) > 0; {
		n := min(len(runes), rapid.IntRange(1, 12).Draw(t, "length"))
		deltas, runes = append(deltas, string(runes[:n])), runes[n:]
	}
	return deltas
}

func TestReleasesJoinToWhatOneCheckGives(t *testing.T) {
	t.Setenv("HANDRAIL_MASK_KEY", "a mask key for tests only")
	e := load(t)
	for _, agent := range []string{"redacts", "masks", "token", "sentence", "chunk", "filters"} {
		t.Run(agent, rapid.MakeCheck(func(t *rapid.T) {
			text := texts().Draw(t, "text")
			c := start(e, agent)
			last := c.all(t.Context(), t, cutAtRandom(t, text), rapid.Bool().Draw(t, "with text"))
			verdict, want := checkWhole(t.Context(), t, e, agent, text)
			switch {
			case last.Verdict != verdict:
				t.Fatalf("%q: the stream gave %s, and one check %s", text, last.Verdict, verdict)
			case verdict == engine.Allow && (c.released != want || !last.Content.IsZero()):
				t.Fatalf("%q: released %q and then %s, want %q", text, c.released, last.Content.JSON(), want)
			case verdict != engine.Allow && strings.Contains(strings.ToLower(strings.Join(strings.Fields(c.released), " ")), "red k"):
				t.Fatalf("%q: released %q before it blocked", text, c.released)
			}
		}))
	}
}

func TestAPreviewIsTheStartOfWhatOneCheckGives(t *testing.T) {
	t.Setenv("HANDRAIL_MASK_KEY", "a mask key for tests only")
	e := load(t)
	rapid.Check(t, func(t *rapid.T) {
		agent := rapid.SampledFrom([]string{"default", "masks", "token", "filters", "tidies"}).Draw(t, "agent")
		p, _ := e.Registry.Plan(agent)
		preview := stream.NewPreview(p, start(e, agent).req, stream.CanOnlyAppend)
		text, shown := texts().Draw(t, "text"), ""
		verdict, want := checkWhole(t.Context(), t, e, agent, text)
		for _, delta := range cutAtRandom(t, text) {
			release, halt := preview.Write(t.Context(), delta)
			if shown += release; verdict == engine.Allow && (halt != nil || !strings.HasPrefix(want, shown)) {
				t.Fatalf("%q: showed %q of %q, and halted with %v", text, shown, want, halt)
			}
		}
	})
}

func TestAValueSplitOverChunksIsNeverReleased(t *testing.T) {
	const text, want = "Reach tomas.ek@example.org soon", "Reach [EMAIL] soon"
	e := load(t)
	for i := range len(text) {
		for j := i; j < len(text); j++ {
			c := start(e, "redacts")
			if c.all(t.Context(), t, []string{text[:i], text[i:j], text[j:]}, false); c.released != want {
				t.Fatalf("cut at %d and %d: released %q", i, j, c.released)
			}
		}
	}
}

func TestIntervals(t *testing.T) {
	e := load(t)
	long := strings.Repeat("word ", 21)
	for _, tc := range []struct {
		agent            string
		deltas, releases []string
	}{
		{"token", []string{"One two th", "ree. "}, []string{"One two ", "three. "}},
		{"sentence", []string{"One two ", "three. Four ", "five.\n"}, []string{"", "One two three. ", "Four five.\n"}},
		{"opaque", []string{"It costs 3.", "50 now. Buy ", "it"}, []string{"", "It costs 3.50 now. ", ""}},
		{"chunk", []string{"One two. ", long}, []string{"", "One two. " + long}},
		{"whole", []string{"blue", "fin"}, []string{"blue", "fin"}},
	} {
		c := start(e, tc.agent)
		for i, delta := range tc.deltas {
			if answer, err := c.send(t.Context(), stream.Piece{Delta: delta}); err != nil || answer.Release != tc.releases[i] {
				t.Errorf("%s, piece %d: released %q, %v; want %q", tc.agent, i, answer.Release, err, tc.releases[i])
			}
		}
	}
}

func TestHowAStreamEnds(t *testing.T) {
	e := load(t)
	for _, tc := range []struct {
		name, agent string
		deltas      []string
		withText    bool
		want        string
	}{
		{"a streaming rule blocks", "token", []string{"See the red ", "ki", "te fly ", "away"}, false, `block "See the " null Stopped by phrase. [phrase]`},
		{"a sentence is withheld", "opaque", []string{"Fine. The blue", "fin is next. More"}, false, `block "Fine. " null Stopped by word. [word]`},
		{"the last piece is checked", "opaque", []string{"Fine. ", "bluefin"}, false, `block "Fine. " null Stopped by word. [word]`},
		{"the whole text blocks", "whole", []string{"blue", "fin"}, true, `block "bluefin" null Stopped by word. [word]`},
		{"a replacement", "tidies", []string{"0123456", "789abcdef"}, true, `allow "0123456789abcdef" {"text":"0123456789"}  []`},
		{"an escalation waits for all of it", "holds", []string{"The red ", "kite ", "flies"}, true, `escalate "The " null Stopped by phrase. [phrase]`},
		{"a warning is remembered", "warns", []string{"A red ", "kite ", "flies ", "on"}, false, `allow "A red kite flies on" null  [phrase]`},
		{"JSON stays JSON", "redacts", []string{`{"card": 40128888`, `88881881, "n": 1}`}, false, `allow "{\"card\": \"[CREDIT_CARD]\", \"n\": 1}" null  []`},
	} {
		c := start(e, tc.agent)
		last := c.all(t.Context(), t, tc.deltas, tc.withText)
		message := ""
		if last.Message != nil {
			message = *last.Message
		}
		if got := fmt.Sprintf("%s %q %s %s %v", last.Verdict, c.released, last.Content.JSON(), message, last.Breached); got != tc.want {
			t.Errorf("%s:\n got %s\nwant %s", tc.name, got, tc.want)
		}
	}
}

func TestTheWholeTextMustBeTheStreams(t *testing.T) {
	e := load(t)
	for _, text := range []*string{nil, new(""), new("harmless"), new("bluefix"), new("bluefin and more")} {
		c := start(e, "whole")
		if first, err := c.send(t.Context(), stream.Piece{Delta: "bluefin"}); err != nil || !first.NeedsText {
			t.Fatalf("needs_text is %v, %v", first.NeedsText, err)
		}
		if _, err := c.send(t.Context(), stream.Piece{Final: true, Text: text}); err == nil || !strings.Contains(err.Error(), `"text"`) {
			t.Errorf("text %v gave %v", text, err)
		}
	}
	if last := start(e, "enriches").all(t.Context(), t, []string{"Hello"}, true); last.Enrichment["text"] == "" {
		t.Errorf("no enrichment in %+v", last)
	}
}

func TestAStateIsSealedAndBound(t *testing.T) {
	e := load(t)
	c := start(e, "redacts")
	if _, err := c.send(t.Context(), stream.Piece{Delta: "Reach tomas.ek@exam"}); err != nil {
		t.Fatal(err)
	}
	sealed, _ := base64.RawURLEncoding.DecodeString(c.state[len("v1."):])
	if len(sealed) == 0 || strings.Contains(string(sealed), "progress") {
		t.Errorf("the state can be read: %q", sealed)
	}

	changes := []func(*caller){
		func(c *caller) { c.req.AgentID = "enriches" },
		func(c *caller) { c.req.Position = guardrail.Input },
		func(c *caller) { c.state = c.state[:len(c.state)-4] },
		func(c *caller) { c.state = "v1." + c.state[3:] },
		func(c *caller) { c.state = "v3." + c.state[3:] },
		func(c *caller) { c.state = "v1." },
		func(c *caller) {
			c.engine = testproject.Files{}.Agent("redacts", "{output: [{ref: pii-scan-lite, on_fail: apply}, {ref: secrets-redact, on_fail: apply}]}").Engine(t)
		},
	}
	for i := range sealed {
		changes = append(changes, func(c *caller) {
			flipped := slices.Clone(sealed)
			flipped[i] ^= 1
			c.state = "v2." + base64.RawURLEncoding.EncodeToString(flipped)
		})
	}
	for i, change := range changes {
		changed := *c
		change(&changed)
		if _, err := changed.send(t.Context(), stream.Piece{Delta: "ple.org"}); !errors.Is(err, stream.ErrState) {
			t.Errorf("change %d gave %v", i, err)
		}
	}
	p, _ := e.Registry.Plan("redacts")
	if _, err := stream.Step(t.Context(), e, p, c.req, stream.Piece{State: c.state}, "another key"); !errors.Is(err, stream.ErrState) {
		t.Errorf("another key gave %v", err)
	}
}

func TestAStateIsBounded(t *testing.T) {
	e := load(t)
	for _, tc := range []struct {
		agent, first, delta string
		most                int
	}{
		{"redacts", "", "Write to ana@example.com about the order. ", 4 << 10},
		{"sentence", "", "a sentence with no end ", 4 << 10},
		{"opaque", "", strings.Repeat("x", 100), 40 << 10},
		{"redacts", "[", `"some words to keep in a list", `, 64 << 10},
	} {
		c := start(e, tc.agent)
		for delta := tc.first; len(c.released) < 100<<10; delta = strings.Repeat(tc.delta, 20) {
			if _, err := c.send(t.Context(), stream.Piece{Delta: delta}); err != nil || len(c.state) > tc.most {
				t.Fatalf("%s on %q: a state of %d bytes, %v", tc.agent, tc.delta, len(c.state), err)
			}
		}
	}
}

// counting adds up the bytes that a streamer is given, its state included.
type counting struct {
	guardrail.Streamer
	bytes int
}

func (c *counting) Stream(ctx context.Context, req guardrail.Request, state []byte, delta string, final bool) (guardrail.StreamStep, error) {
	c.bytes += len(state) + len(delta)
	return c.Streamer.Stream(ctx, req, state, delta, final)
}

func TestTextThatIsHeldIsNotScannedForEveryPiece(t *testing.T) {
	e := load(t)
	p, _ := e.Registry.Plan("redacts")
	scanner := &counting{Streamer: p.Steps[1].Streamer}
	p.Steps[1].Streamer = scanner
	deltas := slices.Repeat([]string{"12 "}, 4000)
	c := start(e, "redacts")
	c.all(t.Context(), t, deltas, false)
	if _, want := checkWhole(t.Context(), t, e, "redacts", strings.Join(deltas, "")); c.released != want || scanner.bytes > 40*len(want) {
		t.Errorf("scanned %d bytes to release %d of %d", scanner.bytes, len(c.released), len(want))
	}
}

type recorder struct {
	telemetry.Observer
	events []string
}

func (r *recorder) Record(_ context.Context, e telemetry.Event) { r.events = append(r.events, e.Name) }

func TestAStreamLogsOneDecision(t *testing.T) {
	log := &recorder{Observer: telemetry.FromContext(t.Context())}
	start(load(t), "warns").all(telemetry.NewContext(t.Context(), log), t, strings.SplitAfter("one two red kite three four", " "), false)
	if want := []string{telemetry.EventAction, telemetry.EventDecision}; !slices.Equal(log.events, want) {
		t.Errorf("logged %v, want %v", log.events, want)
	}
}

func TestAProviderSeesNoPieceBeforeAnEarlierRewrite(t *testing.T) {
	provider := fake.OpenAI().Use(t)
	remote := "  moderated:\n    kind: output\n    provider: openai_moderation\n    action: block\n" + every("sentence")
	dir := testproject.Files{
		"agents/late.abl":  "GUARDRAILS:\n" + rule("clean", "not_contains_ssn(response)", "fix", "    fix_strategy: redact_pii\n") + remote,
		"agents/early.abl": "GUARDRAILS:\n" + rule("clean", "not_contains_ssn(response)", "redact", "") + remote,
	}.Write(t, t.TempDir())
	p, diagnostics := project.Load(project.Options{Dir: dir, Local: true})
	if p == nil {
		t.Fatal(diagnostics)
	}
	for agent, withText := range map[string]bool{"late": true, "early": false} {
		provider.Reset()
		last := start(&engine.Engine{Registry: p}, agent).all(t.Context(), t, []string{"SSN 536-81-4402 is here. ", "That is all. "}, withText)
		if sent := fmt.Sprintf("%s", provider.Requests()); last.Verdict != engine.Allow || provider.Calls() == 0 || strings.Contains(sent, "4402") {
			t.Errorf("%s: %s after sending %s", agent, last.Verdict, sent)
		}
	}
}

// Ten times the text in ten times the time gives a ratio of 1.
func BenchmarkRatioStreamGrowth(b *testing.B) {
	e := load(b)
	// Long enough for the scanners to have their full context through most of it.
	sentences := slices.Repeat([]string{"Write to ana@example.com about order 20417730 before Friday. "}, 100)
	benchratio.Report(b, 1.2,
		func() { start(e, "redacts").all(b.Context(), b, slices.Repeat(sentences, 10), false) },
		func() {
			for range 10 {
				start(e, "redacts").all(b.Context(), b, sentences, false)
			}
		})
}

func TestAStateOfVersion1StillOpens(t *testing.T) {
	stored, err := os.ReadFile("testdata/state-v1.txt")
	if err != nil {
		t.Fatal(err)
	}
	c := start(load(t), "default")
	c.state, c.released = strings.TrimSpace(string(stored)), "Thank you for waiting so long "
	const whole = "Thank you for waiting so long for us to look into it all. Write to tomas.ek@example.org"
	answer, err := c.send(t.Context(), stream.Piece{Delta: "k@example.org", Final: true, Text: new(whole)})
	if want := strings.Replace(whole, "tomas.ek@example.org", "[EMAIL]", 1); err != nil || c.released != want || answer.Changes["EMAIL"] != 1 {
		t.Errorf("released %q with the changes %v, %v", c.released, answer.Changes, err)
	}
}

func TestAStreamedBoundJudgesTheWholeText(t *testing.T) {
	e := testproject.Files{"agents/brief.abl": "GUARDRAILS:\n" + rule("brief", "length(response) < 2000", "block", every("sentence"))}.Holding(t)
	if answer := start(e, "brief").all(t.Context(), t, slices.Repeat([]string{"One more short sentence. "}, 100), true); answer.Verdict != engine.Block {
		t.Errorf("a text of 2,500 characters got %s", answer.Verdict)
	}
}
