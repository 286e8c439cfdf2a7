package project

import (
	"io/fs"
	"strings"
	"sync"

	"handrail"
	"handrail/shared/engine"
	"handrail/shared/plan"
	"handrail/shared/policy/aml"
	"handrail/shared/source"
)

// loadShippedAgents adds the agents that ship and that the project does not replace. Each is compiled on first use,
// unless the project replaces a shipped guardrail and so may have broken it.
func (p *Project) loadShippedAgents(report *source.Report) {
	entries, _ := fs.ReadDir(handrail.Shipped, "agents") // embedded, so it is there
	for _, entry := range entries {
		id, path := strings.TrimSuffix(entry.Name(), aml.AgentSuffix), "agents/"+entry.Name()
		if p.plans[id] != nil {
			continue
		}
		compile := func(report *source.Report) *plan.Plan {
			data, _ := handrail.Shipped.ReadFile(path)
			return p.library.Compile(source.NewFile("(shipped) "+path, id, data, report), p.check)
		}
		p.plans[id] = sync.OnceValue(func() *plan.Plan { return compile(new(source.Report)) })
		if !p.library.ReplacesShipped() {
			continue
		}
		// Only the default agent can fail the whole project: one that loaded before an agent shipped must still load.
		faults := new(source.Report)
		if id == engine.DefaultAgent {
			faults = report
		}
		compiled := compile(faults)
		if p.plans[id] = func() *plan.Plan { return compiled }; faults != report && faults.Diagnostics().Err() != nil {
			delete(p.plans, id)
		}
	}
}
