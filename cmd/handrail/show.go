package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

func (s screen) decision(d engine.Decision) {
	colour := map[engine.Verdict]style{engine.Allow: green, engine.Block: red}[d.Verdict]
	s.printf("%s  %s\n\n", s.paint(cmp.Or(colour, yellow), strings.ToUpper(string(d.Verdict))), s.paint(faint, "agent "+d.AgentID+", "+string(d.Position)))

	width := 0
	for _, outcome := range d.Results {
		width = max(width, len(outcome.GuardrailID))
	}
	for _, outcome := range d.Results {
		action := string(outcome.Action)
		if outcome.Monitor {
			action = "(" + action + ")"
		}
		s.printf("  %s  %s  %s  %s\n", s.paint(actionStyle(outcome.Action), fmt.Sprintf("%-8s", action)),
			printable(fmt.Sprintf("%-*s", width, outcome.GuardrailID)), s.paint(faint, fmt.Sprintf("%7.2f ms", outcome.LatencyMS)), printable(summary(outcome.Result)))
		s.evidence(outcome.Checked, outcome.Result)
	}
	if len(d.Results) == 0 {
		s.printf("  %s\n", s.paint(yellow, "the agent has no checks at this position"))
	}

	s.printf("\n")
	s.report(d.Report())
	if d.Message != nil {
		s.printf("%s\n", printable(*d.Message))
	}
	if d.Escalation != nil {
		s.printf("Held as %s for %s.\n", d.Escalation.ID, printable(d.Escalation.Target))
	}
	if d.Messages != nil {
		d.Content, _ = guardrail.ParseContent(d.Messages) // they came within the limits
	}
	s.content(d.Content)
}

func (s screen) report(r engine.Report) {
	for _, warning := range r.Warnings {
		s.printf("%s %s\n", s.paint(yellow, "warning:"), printable(strings.TrimPrefix(warning.GuardrailID+": "+warning.Message, ": ")))
	}
	for _, entry := range r.Unchecked {
		what := fmt.Sprintf("%s, by %s (%s)", cmp.Or(entry.Path, "everything"), cmp.Or(entry.GuardrailID, "any rule"), entry.Reason)
		s.printf("%s %s\n", s.paint(yellow, "not checked:"), printable(what))
	}
	var changes []string
	for _, kind := range slices.Sorted(maps.Keys(r.Changes)) {
		changes = append(changes, fmt.Sprintf("%d %s", r.Changes[kind], kind))
	}
	if len(changes) > 0 {
		s.printf("%s %s\n", s.paint(cyan, "changed:"), printable(strings.Join(changes, ", ")))
	}
}

func actionStyle(action plan.Action) style {
	switch {
	case action.Halts():
		return red
	case action == plan.Pass:
		return faint
	case action.Rewrites():
		return cyan
	default:
		return yellow
	}
}

func (s screen) result(id string, checked guardrail.Content, r guardrail.Result) {
	state := ""
	if r.Triggered {
		state = s.paint(red, "TRIGGERED") + "  "
	}
	s.printf("%s%s  %s\n", state, s.paint(bold, id), printable(summary(r)))
	s.evidence(checked, r)
	if !r.Content.IsZero() {
		s.printf("\n")
		s.content(r.Content)
	}
}

// summary says in a few words what a check found.
func summary(r guardrail.Result) string {
	var parts []string
	switch {
	case r.Skipped:
		return "skipped: no field of its content types"
	case r.Type == guardrail.Score:
		parts = append(parts, fmt.Sprintf("severity %d", r.Severity))
	case len(r.Locations) > 0:
		parts = append(parts, count(max(len(r.Findings), len(r.Locations)), "finding"))
	}
	for _, category := range slices.Sorted(maps.Keys(r.CategoryScores)) {
		if severity := r.CategoryScores[category]; severity >= 3 && len(r.CategoryScores) > 1 {
			parts = append(parts, fmt.Sprintf("%s %d", category, severity))
		}
	}
	for _, key := range slices.Sorted(maps.Keys(r.Annotations)) {
		parts = append(parts, fmt.Sprintf("%s: %v", key, r.Annotations[key]))
	}
	for _, field := range slices.Sorted(maps.Keys(r.Enrichment)) {
		parts = append(parts, fmt.Sprintf("appends %q to %s", r.Enrichment[field], field))
	}
	if r.Fallback != nil {
		parts = append(parts, "by its fallback after a "+strings.ReplaceAll(r.Fallback.Reason, "_", " "))
	}
	if r.Failure != nil {
		parts = append(parts, "NOT CHECKED: "+r.Failure.Message)
	}
	return strings.Join(parts, ", ")
}

// evidence shows each finding in a little of its surroundings.
func (s screen) evidence(checked guardrail.Content, r guardrail.Result) {
	const most, around, longest = 12, 20, 60
	for i, at := range r.Locations {
		if i == most {
			s.printf("      %s\n", s.paint(faint, fmt.Sprintf("and %d more; --json lists them", len(r.Locations)-most)))
			return
		}
		s.printf("      %s %s", s.paint(cyan, at.Type), s.paint(faint, fmt.Sprintf("%s %d-%d", at.Path, at.Start, at.End)))
		if i < len(r.Findings) { // a remote check gives locations only
			text := []rune(checked.Fields()[r.Findings[i].Field].Text)
			found := string(text[at.Start:min(at.End, at.Start+longest)])
			s.printf("  %s%s%s", printable(string(text[max(0, at.Start-around):at.Start])), s.paint(yellow, "«"+found+"»"),
				printable(string(text[at.End:min(len(text), at.End+around)])))
		}
		s.printf("\n")
	}
}

func (s screen) content(content guardrail.Content) {
	fields := content.Fields()
	for _, field := range fields {
		text := field.Text
		if field.File != nil {
			text = fmt.Sprintf("(%s)", field.Type)
		}
		switch {
		case field.IsKey:
			continue
		case len(fields) > 1:
			s.printf("%s ", s.paint(faint, field.Path()))
		}
		for line := range strings.SplitSeq(text, "\n") {
			s.printf("%s\n", printable(line))
		}
	}
}
