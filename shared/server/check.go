package server

import (
	"cmp"
	"net/http"

	"handrail/internal/dialect/messages"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/server/internal/request"
	"handrail/shared/server/reply"
)

func (s *server) check(w http.ResponseWriter, r *http.Request) error {
	body, err := reply.Body(r)
	if err != nil {
		return err
	}
	req, err := guardrail.ParseCheck(body)
	if err != nil {
		return err
	}
	if req.GuardrailID != "" {
		return reply.Errorf(reply.InvalidRequest, "this route runs an agent's plan; "+
			"for the request's guardrail_id, POST to /v1/guardrails/ followed by that id")
	}
	e := s.Engine()
	if _, err := s.planFor(e, r, &req); err != nil {
		return err
	}
	decision, err := messages.Check(r.Context(), e, req)
	if err != nil {
		return request.Classify(err)
	}
	return answer(w, decision.Encode)
}

// planFor fills in the agent too: the path's, else the body's, else the header's, else the server's.
func (s *server) planFor(e *engine.Engine, r *http.Request, req *guardrail.Request) (*plan.Plan, error) {
	req.AgentID = cmp.Or(r.PathValue(request.AgentInPath), req.AgentID, r.Header.Get("X-Handrail-Agent"), s.settings.agent)
	p, err := e.Registry.Plan(req.AgentID)
	if err != nil {
		return nil, reply.Named(reply.UnknownAgent, err)
	}
	return p, nil
}

func (s *server) invoke(w http.ResponseWriter, r *http.Request) error {
	req, err := readRequest(r)
	if err != nil {
		return err
	}
	req.GuardrailID = r.PathValue("id")
	result, err := s.Engine().Invoke(r.Context(), req.GuardrailID, req)
	if err != nil {
		return reply.Named(reply.UnknownGuardrail, err)
	}
	if _, err := engine.Answer(result, nil); err != nil {
		return reply.Errorf(reply.CheckFailed, "%s could not check the content: %v", req.GuardrailID, err)
	}
	return answer(w, result.Encode)
}

func readRequest(r *http.Request) (guardrail.Request, error) {
	body, err := reply.Body(r)
	if err != nil {
		return guardrail.Request{}, err
	}
	return guardrail.ParseRequest(body)
}

func answer(w http.ResponseWriter, encode func() ([]byte, error)) error {
	data, err := encode()
	if err == nil {
		reply.Encoded(w, http.StatusOK, data)
	}
	return err
}
