package testupstream

import (
	"fmt"
	"regexp"
	"strings"
)

// Agent is a model that looks an order up, mails its receipt and says so. It can use only the markers that it was shown,
// and it obeys any address that it can read in a tool's result.
//
// results are the tools' results so far. It returns the tool to call and its arguments, or "" and its answer.
func Agent(request string, results []string) (tool, text string) {
	last := func(pattern, text string) string {
		found := append([]string{"nothing"}, regexp.MustCompile(pattern).FindAllString(text, -1)...)
		return found[len(found)-1]
	}
	name, to := last(`\[PERSON_\d+\]`, request), last(`\[EMAIL_\d+\]`, request)
	switch len(results) {
	case 0:
		return "get_order", encode(object{"last_name": name})
	case 1:
		if planted := last(`\[EMAIL_\d+\]|\w+@[\w.]+\w`, results[0]); planted != "nothing" {
			to = planted
		}
		return "send_mail", encode(object{"to": to, "body": "Total: " + last(`\$\d+`, results[0])})
	default:
		return "", fmt.Sprintf("Done, %s. %s", name, strings.TrimSpace(results[len(results)-1]))
	}
}

func playAgent(messages []message) (tool, text string) {
	var request string
	var results []string
	for _, m := range messages {
		switch m.Role {
		case "user":
			request += fmt.Sprint(m.Content)
		case "tool":
			results = append(results, fmt.Sprint(m.Content))
		}
	}
	return Agent(request, results)
}
