package conversation

import (
	"context"

	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/telemetry"
)

// editing is an observer that changes each event before it is recorded, or drops it.
type editing struct {
	telemetry.Observer
	edit func(*telemetry.Event) (keep bool)
}

func (o editing) Record(ctx context.Context, event telemetry.Event) {
	if o.edit(&event) {
		o.Observer.Record(ctx, event)
	}
}

// checksOnly is for an earlier turn. Its actions were logged when it was new, but a call to a provider still costs.
func checksOnly(ctx context.Context) context.Context {
	return telemetry.NewContext(ctx, editing{telemetry.FromContext(ctx), func(e *telemetry.Event) bool {
		return e.Name != telemetry.EventAction && e.Name != telemetry.EventDecision
	}})
}

// monitoring logs what the rules would have done, and that the content went on.
func monitoring(ctx context.Context) context.Context {
	return telemetry.NewContext(ctx, editing{telemetry.FromContext(ctx), func(e *telemetry.Event) bool {
		if e.Name == telemetry.EventDecision {
			e.Decision = string(engine.Allow)
		}
		e.Monitor = e.Name == telemetry.EventAction || e.Name == telemetry.EventDecision
		return true
	}})
}

// allowed returns the event for content that went on with no run of the engine to log it.
func (x *Exchange) allowed(position guardrail.Position, report engine.Report) telemetry.Event {
	event := telemetry.NewEvent(telemetry.EventDecision, x.Request)
	event.Position = position
	return event.WithDecision(string(engine.Allow), report.Breached, report.Unchecked, report.Changes)
}
