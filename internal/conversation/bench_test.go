package conversation_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"handrail/internal/conversation"
	"handrail/internal/dialect/openai"
	"handrail/internal/jsontree"
	"handrail/shared/guardrail"
)

// turnText is about size bytes, with an address that no other turn has.
func turnText(n, size int) string {
	const filler = "The parcel left the depot on Tuesday, and the courier says that it should arrive before the weekend. "
	return fmt.Sprintf("About order %d: please write to buyer%[1]d@example.com. ", n) + strings.Repeat(filler, size/len(filler))
}

// BenchmarkRatioLateTurn times both calls of an exchange. Each turn is new, and its JSON is read before the clock starts.
func BenchmarkRatioLateTurn(b *testing.B) {
	for _, size := range []int{200, 2000} {
		b.Run(fmt.Sprintf("turn 40 to turn 1, %d B", size), func(b *testing.B) {
			e := project(b)
			first := []message{{"system", "You are the support agent of an outdoor shop."}}
			late := slices.Clone(first)
			for turn := range 39 {
				late = append(late, message{"user", turnText(turn, size)})
				before(b, b, e, "tool-agent", late)
				late = append(late, message{"assistant", "It is on its way."})
			}
			next := 40
			exchange := func(history []message) time.Duration {
				next++
				c, err := openai.ReadRequest(jsontree.Of(map[string]any{"messages": append(slices.Clip(history), message{"user", turnText(next, size)})}))
				c, answer := must(b, c, err), openai.NewReader(conversation.Model)
				_ = answer.ReadMessage(jsontree.Of(message{"assistant", "I wrote to [EMAIL_1]."}), "")
				start := time.Now()
				x, err := conversation.New(e, guardrail.Request{AgentID: "tool-agent"})
				if halt, err := must(b, x, err).Before(b.Context(), c); halt != nil || err != nil {
					b.Fatal(halt, err)
				}
				if halt, err := x.After(b.Context(), answer.Conversation, 0); halt != nil || err != nil {
					b.Fatal(halt, err)
				}
				return time.Since(start)
			}
			var lates, firsts []time.Duration
			for range 1001 {
				lates, firsts = append(lates, exchange(late)), append(firsts, exchange(first))
			}
			slices.Sort(lates)
			slices.Sort(firsts)
			b.ReportMetric(float64(lates[500]), "ns/op")
			b.ReportMetric(float64(firsts[500]), "baseline-ns/op")
			b.ReportMetric(float64(lates[500])/float64(firsts[500]), "ratio")
			b.ReportMetric(2, "target")
		})
	}
}

func BenchmarkRatioHistoryGrowth(b *testing.B) {
	e := project(b)
	cold := func(turns int) time.Duration {
		history := []message{{"system", time.Now().String()}}
		for turn := range turns {
			history = append(history, message{"user", turnText(turns+turn, 200)}, message{"assistant", fmt.Sprint("Order ", turns+turn, " is on its way.")})
		}
		start := time.Now()
		before(b, b, e, "tool-agent", history)
		return time.Since(start)
	}
	cold(10)
	small, large := cold(900), cold(9000)
	b.ReportMetric(float64(large), "ns/op")
	b.ReportMetric(float64(large)/float64(small), "ratio")
	b.ReportMetric(12, "target")
}
