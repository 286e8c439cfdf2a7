package conversation_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"handrail/internal/conversation"
	"handrail/internal/dialect/openai"
	"handrail/internal/jsontree"
	"handrail/internal/stream"
	"handrail/internal/testenv"
	"handrail/internal/testproject"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// project has an agent that only masks, so that no random text is blocked.
func project(tb testing.TB) *engine.Engine {
	return testproject.Files{"agents/masks.agent.md": `---
agent_id: masks
x-handrail: {conversation: {note: false, secrets_in_answers: true}}
guardrails: {input: [{ref: secrets-redact, on_fail: apply}, {ref: pii-mask-agent, on_fail: apply}]}
---
`}.Engine(tb)
}

type message struct {
	Role    string `json:"role"`
	Content string `json:"content"`
}

type fataler interface {
	Helper()
	Fatal(...any)
}

func must[T any](t fataler, value T, err error) T {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// before returns the exchange, and what the model was shown.
func before(tb testing.TB, t fataler, e *engine.Engine, agent string, history []message) (*conversation.Exchange, []string) {
	body := jsontree.Of(map[string]any{"messages": history})
	c, err := openai.ReadRequest(body)
	if err != nil {
		t.Fatal(err)
	}
	x, err := conversation.New(e, guardrail.Request{AgentID: agent})
	if halt, err := must(t, x, err).Before(tb.Context(), c); halt != nil || err != nil {
		t.Fatal("halted: ", halt, err)
	}
	var shown []string
	for _, m := range body.Get("messages").Items() {
		shown = append(shown, m.Get("content").Text())
	}
	return x, shown
}

func after(tb testing.TB, t fataler, x *conversation.Exchange, text string) string {
	answer, r := jsontree.Of(message{"assistant", text}), openai.NewReader(conversation.Model)
	if err := r.ReadMessage(answer, "the answer"); err != nil {
		t.Fatal(err)
	}
	if halt, err := x.After(tb.Context(), r.Conversation, 0); halt != nil || err != nil {
		t.Fatal("halted: ", halt, err)
	}
	return answer.Get("content").Text()
}

var (
	// These are found wherever they stand between spaces, so none is first recognised late.
	sure = []string{"ana@example.com", "ANA@Example.com", "bo+x@example.org", "4012 8888 8888 1881", "GB29 NWBK 6016 1331 9268 19"}
	// These depend on what is around them.
	unsure = []string{
		"I am Ivo Brandt", "Brandt", "BRANDT", "brandt's", "Will", "will", "my name is Will O'Neil", "José Álvarez", "+44 20 7946 0958",
		"12 Elm Street, Madison, WI 53703", "53703", `password="plum-Harbor-7731"`, "plum-Harbor-7731", "bo%2Bx@example.org",
		"https://shop.example/track?to=ana@example.com", "[it](https://shop.example/a b)", `<a href="x">`,
	}
	plain = []string{"the", "order", "please", "[EMAIL_1]", "[PERSON_2]", "EMAIL_1", `\[EMAIL\_2\]`, "[email_1]", "[", "]", "é", "请联系", `"`, `\`, "😀"}
)

func text(words []string, separators ...string) *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		var out strings.Builder
		for _, word := range rapid.SliceOfN(rapid.SampledFrom(words), 1, 8).Draw(t, "words") {
			out.WriteString(word + rapid.SampledFrom(separators).Draw(t, "separator"))
		}
		if rapid.IntRange(0, 4).Draw(t, "as JSON") == 0 {
			data, _ := guardrail.Marshal(map[string]any{"note": out.String(), "ssn": json.Number("536814402")})
			return string(data)
		}
		return out.String()
	})
}

func history(texts *rapid.Generator[string]) *rapid.Generator[[]message] {
	return rapid.SliceOfN(rapid.Custom(func(t *rapid.T) message {
		return message{rapid.SampledFrom([]string{"user", "tool", "assistant"}).Draw(t, "role"), texts.Draw(t, "text")}
	}), 1, 7)
}

func anyText() *rapid.Generator[string] {
	return text(append(append(append([]string{}, sure...), unsure...), plain...), " ", " ", ", ", ". ", "\n", "")
}

func TestRestoreUndoesMaskHoweverTheStreamIsCut(t *testing.T) {
	e := project(t)
	rapid.Check(t, func(r *rapid.T) {
		messages := history(anyText()).Draw(r, "history")
		x, shown := before(t, r, e, "masks", messages)
		for i, m := range messages {
			if m.Role == "assistant" {
				continue // a marker that the model itself wrote is no part of any original
			}
			if got := after(t, r, x, shown[i]); got != m.Content {
				r.Fatalf("%q was shown as %q, and came back as %q", m.Content, shown[i], got)
			}
			s, released := x.Stream(conversation.Text, stream.CanOnlyAppend), ""
			for rest := []rune(shown[i]); len(rest) > 0; {
				size := rapid.IntRange(1, min(len(rest), 12)).Draw(r, "piece")
				release, _ := s.Write(t.Context(), string(rest[:size]))
				released, rest = released+release, rest[size:]
			}
			if !strings.HasPrefix(m.Content, released) {
				r.Fatalf("the stream of %q released %q, which is not the start of %q", shown[i], released, m.Content)
			}
		}
	})
}

func TestEarlierTurnsKeepTheirBytes(t *testing.T) {
	e := project(t)
	rapid.Check(t, func(r *rapid.T) {
		messages := history(text(append(append([]string{}, sure...), plain...), " , ", " and ")).Draw(r, "history")
		_, whole := before(t, r, e, "masks", messages)
		for count := 1; count < len(messages); count++ {
			if _, shown := before(t, r, e, "masks", messages[:count]); fmt.Sprint(shown) != fmt.Sprint(whole[:count]) {
				r.Fatalf("the model saw %q, and later %q", shown, whole[:count])
			}
		}
	})
}

func TestTheCacheChangesNothing(t *testing.T) {
	warm, cold := project(t), project(t)
	rapid.Check(t, func(r *rapid.T) {
		// A first turn that is new keeps what an earlier case left in the cache from being used.
		messages := append([]message{{"system", rapid.StringN(12, 12, -1).Draw(r, "salt")}}, history(anyText()).Draw(r, "history")...)
		for count := 1; count < len(messages); count++ {
			before(t, r, warm, "masks", messages[:count])
		}
		x, got := before(t, r, warm, "masks", messages)
		y, want := before(t, r, cold, "masks", messages)
		if a, b := fmt.Sprint(got, x.Summarize(nil).Report), fmt.Sprint(want, y.Summarize(nil).Report); a != b {
			r.Fatalf("turn by turn: %s\nall at once:  %s", a, b)
		}
	})
}

func TestOneCallersValueIsNeverRestoredForAnother(t *testing.T) {
	e := project(t)
	var callers sync.WaitGroup
	for caller := range 16 {
		callers.Go(func() {
			// Every conversation starts alike, so all of them carry on from one state in the cache.
			messages := []message{{"user", "I am ana@example.com"}}
			for turn := range 20 {
				x, _ := before(t, t, e, "tool-agent", messages)
				if turn > 0 {
					want := fmt.Sprintf("c%d.t%d@example.com [EMAIL_%d]", caller, turn-1, turn+2)
					if got := after(t, t, x, fmt.Sprintf("[EMAIL_%d] [EMAIL_%d]", turn+1, turn+2)); got != want {
						t.Errorf("got %q, want %q", got, want)
					}
				}
				messages = append(messages, message{"assistant", "Who else?"}, message{"user", fmt.Sprintf("Add c%d.t%d@example.com", caller, turn)})
			}
		})
	}
	callers.Wait()
}
