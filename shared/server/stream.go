package server

import (
	"errors"
	"net/http"

	"handrail/internal/stream"
	"handrail/shared/guardrail"
	"handrail/shared/server/internal/request"
	"handrail/shared/server/reply"
)

func (s *server) stream(w http.ResponseWriter, r *http.Request) error {
	req, piece, err := readPiece(r)
	if err != nil {
		return err
	}
	e := s.Engine()
	p, err := s.planFor(e, r, &req)
	if err != nil {
		return err
	}
	key, err := s.settings.streamKey(r.Context())
	if err != nil {
		return err
	}
	answer, err := stream.Step(r.Context(), e, p, req, piece, key)
	if errors.Is(err, stream.ErrState) {
		return reply.Errorf(reply.InvalidState, "%v", err)
	}
	if err != nil {
		return err
	}
	return reply.JSON(w, answer)
}

// readPiece reads a request that has a piece of text in place of content.
func readPiece(r *http.Request) (req guardrail.Request, piece stream.Piece, err error) {
	body, err := request.JSON(r)
	if err != nil {
		return req, piece, err
	}
	for _, name := range []string{"delta", "state", "text"} {
		if value := body.Get(name); value != nil && value.Kind() != '"' {
			return req, piece, reply.Errorf(reply.InvalidRequest, "%s must be a string", name)
		}
	}
	piece = stream.Piece{Delta: body.Get("delta").Text(), State: body.Get("state").Text(), Final: body.Get("final").Kind() == 't'}
	if text := body.Get("text"); text != nil {
		piece.Text = new(text.Text())
	}
	switch {
	case body.Get("final") != nil && !piece.Final && body.Get("final").Kind() != 'f':
		return req, piece, reply.Errorf(reply.InvalidRequest, "final must be true or false")
	case body.Get("content") != nil, body.Get("delta") == nil && !piece.Final:
		return req, piece, reply.Errorf(reply.InvalidRequest, `a stream takes its text as "delta"; whole content goes to /v1/check`)
	}

	// The rest is an ordinary request's fields.
	for _, name := range []string{"delta", "state", "text"} {
		body.Set(name, nil)
	}
	body.Set("content", "")
	req, err = guardrail.ParseRequest(body.JSON())
	return req, piece, err
}
