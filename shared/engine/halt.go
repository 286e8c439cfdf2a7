package engine

import (
	"cmp"
	"context"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// What the end user is told by a step that has no message of its own.
const (
	blockedMessage   = "This content was blocked."
	uncheckedMessage = "This content could not be checked, so it was blocked."
	heldMessage      = "This content is waiting for review."
	reaskMessage     = "The answer broke a rule. Write it again."
)

// halt withholds the content, and returns the action as it turned out.
func (r *run) halt(step *plan.Step, action plan.Action, severity int, result guardrail.Result) plan.Action {
	r.breach(step)
	target := r.plan.TargetFor(step, r.req.Position, severity)
	cause := step.CauseOf(result)
	own := cmp.Or(cause.Message, step.Message)
	verdict, message := Block, cmp.Or(own, blockedMessage)
	switch {
	case action == plan.Escalate && target != "":
		verdict, message = Escalate, cmp.Or(own, heldMessage)
	case action == plan.Reask && r.req.ReaskCount < step.MaxReasks:
		verdict, message = Reask, cmp.Or(own, reaskMessage)
	case action == plan.Reask: // its message is for the model
		action, message = plan.Block, blockedMessage
	case action == plan.Escalate:
		action = plan.Block
	case result.Failure != nil:
		message = uncheckedMessage
	}

	// The first halt decides, except that what another rule forbids is never held.
	if !step.Monitor && (r.decision.Verdict == Allow || r.decision.Verdict == Escalate && verdict != Escalate) {
		r.decision.Verdict, r.decision.Message, r.decidedBy, r.causeID = verdict, &message, step, cause.ID
		r.hold = Hold{GuardrailID: step.ID, Severity: severity, Target: target, Message: message}
	}
	return action
}

func (r *run) finish(ctx context.Context, holder Holder) {
	d := &r.decision
	d.MaskMap = r.released.MaskMap
	switch d.Verdict {
	case Allow:
		d.Content = r.released.Content
	case Reask:
		d.ReaskCount++
		clear(d.Changes)
	case Escalate:
		r.hold.Request, r.hold.Received = r.released, r.received
		id, err := store(ctx, holder, r.hold)
		if err != nil {
			d.Verdict, d.Message = Block, new(blockedMessage)
			r.warn(r.hold.GuardrailID, "could not hold the content for review: "+guardrail.AsError(err).Error())
			return
		}
		d.Escalation = &Escalation{ID: id, Target: r.hold.Target}
	case Block:
		clear(d.Changes) // no content goes on, so nothing was rewritten
	}
}

func store(ctx context.Context, holder Holder, hold Hold) (_ string, err error) {
	defer guardrail.Recover(&err)
	if holder == nil {
		return "", guardrail.Errorf(guardrail.Misconfigured, "there is no review store")
	}
	return holder.Hold(ctx, hold)
}
