package function

import (
	"cmp"
	"context"
	"os"

	"handrail/internal/dialect/messages"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/telemetry"
)

// Orchestrator returns the handler that runs one guardrail if the request
// names one, and otherwise the agent's plan.
func Orchestrator(e *engine.Engine, observer telemetry.Observer) Handler {
	fixedID := os.Getenv(guardrailSetting)
	return serve(guardrail.ParseCheck, func(ctx context.Context, req guardrail.Request) ([]byte, error) {
		ctx = telemetry.NewContext(ctx, observer)
		if id := cmp.Or(req.GuardrailID, fixedID); id != "" {
			result, err := engine.Answer(e.Invoke(ctx, id, req))
			if err != nil {
				return nil, err
			}
			return result.Encode()
		}
		decision, err := messages.Check(ctx, e, req)
		if err != nil {
			return nil, err
		}
		return decision.Encode()
	})
}
