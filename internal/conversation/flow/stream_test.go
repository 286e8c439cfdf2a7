package flow_test

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"handrail/internal/conversation"
	"handrail/internal/dialect/openai"
	"handrail/internal/jsontree"
	"handrail/internal/stream"
	"handrail/internal/testenv"
	"handrail/internal/testproject"
	"handrail/shared/guardrail"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// A stream forgets what it has released, so this holds only if every link covers all that makes it one.
func TestALinkIsJudgedAlikeHoweverTheStreamIsCut(t *testing.T) {
	e := testproject.Files{}.Engine(t)
	pieces := []string{
		"![a](", "[r]:", "<img src", " srcset", " poster", " data", "url(", "=", " = ", `"`, "'",
		"<", ">", "(", ")", `\`, " ", " ", "\n", "//evil.net/?e=", "//evil.net/",
		"https://evil.net/", "https://shop.example/", "ht", "tp:evil.net/", "www.evil.net/",
		"[EMAIL_1]", "[EMAIL_1] ", "word ", "好",
	}
	rapid.Check(t, func(r *rapid.T) {
		must := func(err error) {
			if err != nil {
				r.Fatal(err)
			}
		}
		const request = `{"messages": [{"role": "user", "content": "ana@example.com at shop.example"}]}`
		c, err := openai.ReadRequest(jsontree.Trusted(request))
		must(err)
		x, err := conversation.New(e, guardrail.Request{AgentID: "tool-agent"})
		must(err)
		_, err = x.Before(t.Context(), c)
		must(err)

		drawn := rapid.SliceOfN(rapid.SampledFrom(pieces), 4, 16).Draw(r, "pieces")
		text := "So " + strings.Join(drawn, "") + "[EMAIL_1] is all "
		s, released := x.Stream(conversation.Text, stream.CanOnlyAppend), ""
		for rest := []rune(text); len(rest) > 0; {
			size := rapid.IntRange(1, min(len(rest), 6)).Draw(r, "size")
			release, _ := s.Write(t.Context(), string(rest[:size]))
			released, rest = released+release, rest[size:]
		}
		answer := jsontree.Of(map[string]string{"role": "assistant", "content": text})
		reader := openai.NewReader(conversation.Model)
		must(reader.ReadMessage(answer, "the answer"))
		_, err = x.After(t.Context(), reader.Conversation, 0)
		must(err)
		if whole := answer.Get("content").Text(); !strings.HasPrefix(whole, released) {
			r.Fatalf("the stream of %q released %q, which is not the start of %q", text, released, whole)
		}
	})
}
