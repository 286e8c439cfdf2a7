package plan

import (
	"fmt"
	"strings"

	"handrail/shared/guardrail"
)

// Explain says in words what s does.
func (s *Step) Explain() string {
	var scope string
	if s.Tool != "" {
		scope = "for the tool " + s.Tool + ", "
	}
	if len(s.Features) > 0 {
		scope += "for " + strings.Join(s.Features, " and ") + ", "
	}
	text := scope + s.explainEffect() + "; " + s.explainFailure()
	if s.Monitor {
		text += " (monitor mode: recorded, not applied)"
	}
	return text
}

func (s *Step) explainEffect() string {
	switch {
	case s.ResultType == guardrail.Annotate:
		return "adds its tags"
	case s.ResultType == guardrail.Enrich:
		return "adds its enrichment"
	case s.Action == Apply && s.Masking != NotMasking:
		return "masks what it finds, reversibly in a conversation"
	case s.Action == Apply:
		return "goes on with the rewritten content"
	case s.Action == Reject:
		return "blocks if it would change anything"
	}
	effect := s.explainAction(s.Action) + " when " + s.explainTrigger()
	for _, band := range []Band{Low, Medium, High} {
		if action, ok := s.SeverityActions[band]; ok {
			effect += fmt.Sprintf(", but %s at %s severity", s.explainAction(action), band)
		}
	}
	return effect
}

func (s *Step) explainTrigger() string {
	if s.Condition != "" {
		return s.Condition
	}
	subject := "the score"
	if s.Trigger.Rounded {
		subject = "severity"
	}
	if s.Trigger.Category != "" {
		subject += " for " + s.Trigger.Category
	}
	if s.Trigger.Rounded {
		return fmt.Sprintf("%s is %d or more", subject, guardrail.SeverityOf(s.Trigger.Threshold))
	}
	return fmt.Sprintf("%s is %g or more", subject, s.Trigger.Threshold)
}

func (s *Step) explainAction(action Action) string {
	switch action {
	case Log:
		return "writes an audit record"
	case Escalate:
		return "holds for review"
	case Reask:
		return fmt.Sprintf("asks for a new attempt, at most %d times,", s.MaxReasks)
	case Cut:
		return "cuts the passages out, and withholds the rest if that still fires,"
	case Fix:
		return "fixes the text"
	default:
		return string(action) + "s"
	}
}

func (s *Step) explainFailure() string {
	switch {
	case s.OnFailure == FailOpen && s.Required:
		return "is skipped if it fails, but is an error if it cannot be set up"
	case s.OnFailure == FailOpen:
		return "is skipped if it fails"
	case s.OnFailure == FailClosed:
		return "blocks if it fails"
	case s.ResultType == guardrail.Score:
		return "a failure scores its synthetic severity"
	default:
		return "blocks if it fails, unless its synthetic severity is 0"
	}
}
