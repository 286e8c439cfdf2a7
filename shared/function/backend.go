package function

import (
	"cmp"
	"context"
	"os"
	"slices"
	"strings"
	"sync"

	"handrail/shared/guardrail"
	"handrail/shared/policy/aml"
	"handrail/shared/source"
)

// guardrailSetting names the guardrail of a request that names none.
const guardrailSetting = "GUARDRAIL_ID"

// Backend is a function that does the checking itself, with no retry or
// fallback: those are its caller's.
type Backend struct {
	// Backends are the checks it serves. The first runs when nothing names one.
	Backends []guardrail.Backend
	Secrets  guardrail.Secrets
}

// Handler returns the function's handler. It finds a request's guardrail from
// the alias, else the event, else the settings.
func (b Backend) Handler() Handler {
	threshold, err := guardrail.ThresholdSetting()
	if err != nil {
		return Failing(err)
	}
	r := &resolver{
		Backend: b, library: sync.OnceValues(b.load),
		fixedID: os.Getenv(guardrailSetting), resultType: guardrail.ResultType(strings.ToLower(os.Getenv("RESULT_TYPE"))),
	}
	return serve(guardrail.ParseRequest, func(ctx context.Context, req guardrail.Request) ([]byte, error) {
		g, err := r.resolve(req)
		if err != nil {
			return nil, err
		}
		ctx, cancel := req.Hop.Bound(ctx)
		defer cancel()
		req.SeverityThreshold = cmp.Or(req.SeverityThreshold, &threshold)
		result, err := g.Check(ctx, req)
		if err != nil {
			return nil, err
		}
		result.Triggered = result.Severity >= *req.SeverityThreshold
		return result.Encode()
	})
}

func (b Backend) load() (*aml.Library, error) {
	var report source.Report
	library := &aml.Library{Backends: b.Backends, Secrets: b.Secrets, Function: true}
	library.Load(source.Open(os.Getenv("HANDRAIL_DIR"), &report).Take("guardrails", aml.DefinitionSuffix))
	if err := report.Diagnostics().Err(); err != nil {
		return nil, guardrail.Errorf(guardrail.Misconfigured, "the project in HANDRAIL_DIR fails lint: %v", err)
	}
	return library, nil
}

type resolver struct {
	Backend
	library    func() (*aml.Library, error)
	fixedID    string
	resultType guardrail.ResultType
	// plain keeps a guardrail, and so its clients, for each result type.
	plain sync.Map
}

func (r *resolver) resolve(req guardrail.Request) (guardrail.Guardrail, error) {
	if req.GuardrailID == "" {
		return r.bySettings(r.resultType)
	}
	library, err := r.library()
	if err != nil {
		return nil, err
	}
	if library.Get(req.GuardrailID) == nil && req.Hop.Ask != nil {
		return r.byAsk(req.Hop.Ask)
	}
	if library.Get(req.GuardrailID) == nil && req.Hop.ResultType != "" {
		return r.bySettings(req.Hop.ResultType)
	}
	return r.byID(req.GuardrailID)
}

func (r *resolver) byID(id string) (guardrail.Guardrail, error) {
	library, err := r.library()
	if err != nil {
		return nil, err
	}
	d, err := library.Find(id)
	if err != nil {
		return nil, err
	}
	if d.Local == nil {
		return nil, guardrail.Errorf(guardrail.Misconfigured,
			"this function cannot run guardrail %s, a %s by the check %s; send it to the orchestrator", id, d.Behaviour.ResultType, d.Extension.Check)
	}
	return guardrail.Scoped(d.Spec(r.Secrets), d.Local), nil
}

func (r *resolver) bySettings(resultType guardrail.ResultType) (guardrail.Guardrail, error) {
	if r.fixedID != "" {
		return r.byID(r.fixedID)
	}
	if g, made := r.plain.Load(resultType); made {
		return g.(guardrail.Guardrail), nil
	}

	backend := r.Backends[0]
	spec := guardrail.Spec{
		ID: backend.Name, ResultType: cmp.Or(resultType, backend.ResultTypes[0]), ContentTypes: backend.ContentTypes, Secrets: r.Secrets,
	}
	if !slices.Contains(backend.ResultTypes, spec.ResultType) {
		return nil, guardrail.Errorf(guardrail.Misconfigured, "%s cannot give a %.20q result; RESULT_TYPE must be one of %v", backend.Name, resultType, backend.ResultTypes)
	}
	made, err := backend.New(spec, backend.Options())
	if err != nil {
		return nil, guardrail.Errorf(guardrail.Misconfigured, "%s needs a guardrail: invoke it through an alias, send guardrail_id, or set %s (%v)", backend.Name, guardrailSetting, err)
	}
	g, _ := r.plain.LoadOrStore(resultType, guardrail.Scoped(spec, made))
	return g.(guardrail.Guardrail), nil
}
