package main

import (
	"context"
	"fmt"
	"time"

	"handrail/shared/health"
	"handrail/shared/project"
	"handrail/shared/server/reload"
)

// firstProbe gives a provider that starts beside the server time to come up.
const firstProbe = 10 * time.Second

// probeProviders does for a server what the schedule does for a deployed stack, until ctx ends.
func probeProviders(ctx context.Context, live *reload.Live, interval time.Duration) {
	for wait := min(firstProbe, interval); interval > 0; wait = interval {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
			health.Check(ctx, live.Current().Project.Targets())
		}
	}
}

// warnOfKeys says which guardrails lack their key. It is no error, since other agents work without it.
func (a *app) warnOfKeys(ctx context.Context, p *project.Project) {
	for _, probe := range health.Probe(ctx, p.KeyTargets()).Probes {
		if probe.Status == health.Unhealthy {
			fmt.Fprintf(a.stderr, "handrail: warning: %s will block every request: %s\n", probe.Name, probe.Message)
		}
	}
}
