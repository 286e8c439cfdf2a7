package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/telemetry"
)

// Unchecked is a field that a rule did not read or, with no GuardrailID, that no rule could.
type Unchecked = telemetry.Unchecked

// The reasons that the engine gives. A [guardrail.Failure] and a [guardrail.Gap] bring their own.
const (
	reasonContentType = "content_type"
	reasonNoScore     = "no_score"
	reasonNoTool      = "no_tool"
	reasonNoFeature   = "no_feature"
	reasonNotRun      = "not_run"
)

// uncheckedRule names the plan's on_unchecked in a decision.
const uncheckedRule = "on_unchecked"

// mostPaths is how many fields are listed for one reason. Past it, one entry stands for the whole content.
const mostPaths = 100

// coverage is what became of the fields that a step was owed. The zero value says that it read none of them.
type coverage struct {
	// read is true once the step has judged its fields, but for gaps.
	read bool
	// reason is why it did not.
	reason string
	gaps   []guardrail.Gap
	// content is what the paths point into.
	content guardrail.Content
}

// coverageOf is the one place where a result counts as checked.
func coverageOf(step *plan.Step, result guardrail.Result, content guardrail.Content) coverage {
	c := coverage{content: content}
	switch {
	case result.Failure != nil && strings.Contains(result.Failure.Message, guardrail.ErrNoContext.Error()):
		c.reason = guardrail.ReasonNoContext // matched by its words, since it may have come from another function
	case result.Failure != nil:
		c.reason = result.Failure.Kind
	case result.Fallback != nil && result.Fallback.Reason == guardrail.FailureBudgetSpent:
		// What stands in for a spent budget is a pattern check, which cannot answer the rule's own question.
		c.reason = guardrail.FailureBudgetSpent
	case unscored(step, result) != "":
		c.reason = reasonNoScore
	case result.Skipped && len(step.ContentTypes) > 0 && content.Has(step.ContentTypes...):
		c.reason = reasonContentType // a remote backend read fewer types than its definition declares
	default:
		c.read, c.gaps = true, result.Gaps
	}
	return c
}

// unscored says what a step looks for and its result has no score for, or "".
func unscored(step *plan.Step, result guardrail.Result) string {
	if categories, some := result.Details[guardrail.Unscored]; some {
		return fmt.Sprintf("not checked for %v: the provider gave no score, so it may not be set up to look", categories)
	}
	category := step.Trigger.Category
	if _, scored := result.CategoryScore(category); scored || category == "" || result.Skipped || result.Failure != nil {
		return ""
	}
	return fmt.Sprintf("there is no score for the category %q, so the highest of the other scores was used", category)
}

// listUnchecked fills in the decision's Unchecked. It reports whether the content lacks a check that is enforced.
func (r *run) listUnchecked() (enforced bool) {
	// Content that is withheld for good is owed nothing by the steps that its halt cut short.
	mayGoOn := r.decision.Verdict == Allow || r.decision.Verdict == Escalate
	var readable []guardrail.ContentType
	judges, readsAll := false, false
	for i, step := range r.owed {
		if c := r.coverage[i]; mayGoOn || !c.content.IsZero() {
			enforced = r.listStep(step, c) && !step.Monitor || enforced
		}
		if step.ResultType == guardrail.Score || step.ResultType == guardrail.Transform {
			readable = union(readable, step.ContentTypes)
			judges, readsAll = judges || !step.Monitor, readsAll || len(step.ContentTypes) == 0
		}
	}
	for i := range r.plan.Steps {
		step := &r.plan.Steps[i]
		if reason := unnamed(step, r.req); mayGoOn && reason != "" {
			enforced = r.listStep(step, coverage{reason: reason}) && !step.Monitor || enforced
		}
	}
	if len(readable) > 0 && !readsAll {
		enforced = r.listUnreadable(readable) && judges || enforced
	}
	return enforced
}

// listStep lists what step left unread, and reports whether there was any.
func (r *run) listStep(step *plan.Step, c coverage) bool {
	if c.read && len(c.gaps) == 0 {
		return false
	}
	if c.content.IsZero() {
		c.content = r.received.Content
	}
	if c.reason == "" {
		c.reason = reasonNotRun
	}
	var gaps []guardrail.Gap
	for _, gap := range c.gaps {
		if gap.Path == "" {
			c.read, c.reason = false, gap.Reason
		}
		gaps = append(gaps, gap)
	}
	if !c.read {
		gaps = nil
		for _, field := range c.content.Fields(step.ContentTypes...) {
			if gaps = append(gaps, guardrail.Gap{Path: field.Path(), Reason: c.reason}); len(gaps) > mostPaths {
				break
			}
		}
	}
	return r.list(step.ID, gaps, c.content)
}

// listUnreadable lists the fields that are of none of the readable types, and reports whether there was any.
func (r *run) listUnreadable(readable []guardrail.ContentType) bool {
	content := r.received.Content
	var gaps []guardrail.Gap
	read := content.Fields(readable...)
	for _, field := range content.Fields() {
		reason := reasonContentType
		if len(read) > 0 && read[0].Index == field.Index {
			read, reason = read[1:], ""
		}
		if field.Type == guardrail.Document && !slices.Contains(readable, guardrail.Document) {
			reason = cmp.Or(field.Unread(), reason) // text checks saw only a part of it, or none
		}
		if reason != "" && len(gaps) <= mostPaths {
			gaps = append(gaps, guardrail.Gap{Path: field.Path(), Reason: reason})
		}
	}
	return r.list("", gaps, content)
}

func (r *run) list(id string, gaps []guardrail.Gap, content guardrail.Content) bool {
	if len(gaps) == 0 {
		return false
	}
	if len(gaps) > mostPaths {
		gaps = []guardrail.Gap{{Reason: gaps[0].Reason}}
	}
	// A path can hold a key that is itself checked text, and this list goes to the log.
	var paths guardrail.Result
	for _, gap := range gaps {
		paths.Locations = append(paths.Locations, guardrail.Location{Path: gap.Path})
	}
	for i, at := range paths.WithheldKeys(content, guardrail.Content{}).Locations {
		entry := Unchecked{Path: at.Path, GuardrailID: id, Reason: gaps[i].Reason}
		if !slices.Contains(r.decision.Unchecked, entry) {
			r.decision.Unchecked = append(r.decision.Unchecked, entry)
		}
	}
	return true
}

// enforceCoverage does what the plan asks for content that was not wholly checked.
func (r *run) enforceCoverage() {
	action, d := r.plan.OnUnchecked, &r.decision
	if !r.listUnchecked() || action == "" || d.Verdict != Allow && d.Verdict != Escalate {
		return
	}
	step := &plan.Step{Check: plan.Check{ID: uncheckedRule}, Message: uncheckedMessage}
	switch action {
	case plan.Warn:
		r.breach(step)
		r.warn(step.ID, `some of the content was not checked; "unchecked" says which`)
		return
	case plan.Escalate:
		step.Message = heldMessage
		if step.Target = r.plan.TargetFor(step, d.Position, guardrail.MaxSeverity); step.Target == "" {
			step.Target = plan.DefaultTarget
		}
	}
	r.halt(step, action, guardrail.MaxSeverity, guardrail.Result{})
}
