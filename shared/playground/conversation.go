package playground

import (
	"net/http"

	"handrail/internal/replay"
	"handrail/shared/server/reply"
)

// replay shows a recorded conversation on each side of the rules of an agent.
func (p *playground) replay(w http.ResponseWriter, r *http.Request) error {
	body, err := reply.Body(r)
	if err != nil {
		return err
	}
	session, err := replay.Open(p.live.Engine(), r.PathValue("agent"), body)
	if err != nil {
		return err
	}
	report, err := session.Run(r.Context())
	if err != nil {
		return err
	}
	return reply.JSON(w, struct {
		replay.Report
		Lines []replay.Line `json:"lines"`
	}{report, append([]replay.Line{}, report.Lines...)})
}
