package engine

import (
	"context"
	"time"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// maxAhead bounds how many remote checks one request has in flight.
const maxAhead = 16

// checked is a step's result and how long it took.
type checked struct {
	result  guardrail.Result
	latency time.Duration
}

// scheduler runs remote checks ahead of their turn. Results are still taken
// in list order, so the outcome is the one that list order gives.
type scheduler struct {
	stillRuns func(*plan.Step) bool
	started   map[*plan.Step]chan checked
	cancels   []context.CancelFunc
}

// check returns the result of steps[0], the rest being the steps still to come.
func (s *scheduler) check(ctx context.Context, steps []*plan.Step, req guardrail.Request) checked {
	step := steps[0]
	if done, ok := s.started[step]; ok {
		return <-done
	}
	if step.Remote {
		s.startAhead(ctx, steps, req)
	}
	return checkStep(ctx, step, req)
}

// startAhead starts the later remote checks that are sure to see this content:
// those with no step before them that can rewrite it.
func (s *scheduler) startAhead(ctx context.Context, steps []*plan.Step, req guardrail.Request) {
	for i, inFlight := 1, 1; i < len(steps) && inFlight < maxAhead && !mayChangeOrWithhold(steps[i-1]); i++ {
		step := steps[i]
		if !step.Remote || !s.stillRuns(step) || s.started[step] != nil {
			continue
		}
		if s.started == nil {
			s.started = map[*plan.Step]chan checked{}
		}
		stepCtx, cancel := context.WithCancel(ctx)
		done := make(chan checked, 1)
		s.started[step], s.cancels = done, append(s.cancels, cancel)
		go func() { done <- checkStep(stepCtx, step, req) }()
		inFlight++
	}
}

// A transform that rejects is there to keep what it finds from going further.
func mayChangeOrWithhold(step *plan.Step) bool {
	return step.Rewrites() || step.ResultType == guardrail.Transform
}

// stop cancels the checks whose turn never came.
func (s *scheduler) stop() {
	for _, cancel := range s.cancels {
		cancel()
	}
}

func checkStep(ctx context.Context, step *plan.Step, req guardrail.Request) checked {
	start := time.Now()
	req.SeverityThreshold = nil
	if step.ResultType == guardrail.Score {
		req.SeverityThreshold = new(guardrail.SeverityOf(step.Trigger.Threshold))
	}
	result, err := guardrail.Safely(ctx, step.Guardrail, req)
	if err != nil {
		result = guardrail.Failed(step.ResultType, guardrail.MaxSeverity, err)
	}
	return checked{result, time.Since(start)}
}
