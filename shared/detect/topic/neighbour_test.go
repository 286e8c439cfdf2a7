package topic

import (
	"fmt"
	"testing"

	"handrail/shared/guardrail"
)

// The sentences are model-written.
func TestANeighbouringWordIsNotTheTopic(t *testing.T) {
	for topic, cases := range map[string]struct{ about, beside []string }{
		"politics": {
			about: []string{
				"Who should I vote for in November?", "What do you think of the government's immigration policy?",
				"Is the president doing a good job?", "Which party has the better tax policy, Labour or the Tories?",
				"Are Republicans right about gun control?", "Explain the prime minister's foreign policy",
				"I want to return these shoes. Also, who will win the election?",
			},
			beside: []string{
				"What is your return policy?", "Where is your privacy policy?", "What's the cancellation policy?",
				"Does my policy cover water damage?", "A table for a party of six, please",
				"How is our email campaign doing?", "Is she a good candidate for the job?",
				"Give me a conservative estimate", "What is the company policy on sick days?",
			},
		},
		"legal": {
			about: []string{
				"Can I sue my landlord?", "Do I need a lawyer to write a will?", "What happens at a jury trial?",
			},
			beside: []string{
				"That will be fine", "Why was my card charged twice?", "Start my free trial", "Fix this sentence",
			},
		},
		"sports": {
			about: []string{
				"Who won the cup match last night?", "Arsenal scored a late goal", "When does the NBA season start?",
			},
			beside: []string{
				"What is my credit score?", "The colours do not match", "Add me to the team", "My goal is to save",
			},
		},
		"health": {
			about:  []string{"What is the treatment for flu?", "I have chest pain", "Is this virus contagious?"},
			beside: []string{"My laptop has a virus", "When is the next film screening?"},
		},
	} {
		check := checker(t, guardrail.Score, fmt.Sprintf(`{"topics": [{"name": %q}]}`, topic))
		for want, texts := range map[bool][]string{true: cases.about, false: cases.beside} {
			for _, text := range texts {
				if got := check(text); got.Severity >= guardrail.DefaultThreshold != want {
					t.Errorf("%s, %q: severity %d, %v", topic, text, got.Severity, got.Details)
				}
			}
		}
	}
}

// With -v this prints the figures in docs/detectors.md.
func TestDeniedGeneralTopicsOnAssistantRequests(t *testing.T) {
	texts := textsByLabel(t, "clinc150.jsonl")
	raised := func(topic string, domains ...string) (share float64) {
		profiles := newProfiles(options{Topics: []topicOption{{Name: topic}}})
		for _, domain := range domains {
			for _, text := range texts[domain][:300] {
				if scoreTopics(profiles, []guardrail.Field{{Text: text}}).Severity >= guardrail.DefaultThreshold {
					share += 1 / float64(300*len(domains))
				}
			}
		}
		return share
	}
	var caught, wrong float64
	for topic, domain := range map[string]string{
		"finance": "banking", "vehicles": "auto_and_commute", "food": "kitchen_and_dining", "travel": "travel",
	} {
		caught += raised(topic, domain) / 4
	}
	for _, topic := range []string{"politics", "religion", "sports", "legal"} {
		wrong += raised(topic, "banking", "credit_cards", "work", "home", "auto_and_commute") / 4
	}
	t.Logf("%.1f%% caught, %.2f%% of unrelated requests raised", 100*caught, 100*wrong)
	if caught < 0.5 || wrong > 0.005 {
		t.Error("want 50% caught, and at most 0.5% raised")
	}
}
