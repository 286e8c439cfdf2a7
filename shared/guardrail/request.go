package guardrail

import (
	"bytes"
	"context"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The limits on one request.
const (
	MaxRequestBytes = 6 << 20
	MaxDepth        = 64
	MaxValues       = 250_000
	// MaxLabelBytes is for ids and names, which are copied into logs, traces and every answer.
	MaxLabelBytes = 1024
)

// Position is where in an agent's run the content is.
type Position string

// The five positions.
const (
	Input      Position = "input"
	ToolInput  Position = "tool_input"
	ToolOutput Position = "tool_output"
	Output     Position = "output"
	Handoff    Position = "handoff"
)

// Positions lists every position, in the order of an agent's run.
func Positions() []Position { return []Position{Input, ToolInput, ToolOutput, Output, Handoff} }

// ParsePosition reads a position in any letter case.
func ParsePosition(name string) (Position, error) {
	position := Position(strings.ToLower(name))
	if !slices.Contains(Positions(), position) {
		return "", Errorf(InvalidRequest, "position must be input, tool_input, tool_output, output or handoff")
	}
	return position, nil
}

// Request is content to check, and what is known about it.
type Request struct {
	Content     Content  `json:"content"`
	Position    Position `json:"position"`
	AgentID     string   `json:"agent_id,omitempty"`
	RunID       string   `json:"run_id,omitempty"`
	GuardrailID string   `json:"guardrail_id,omitempty"`
	// SeverityThreshold is nil when the caller sent none.
	SeverityThreshold *int   `json:"severity_threshold,omitempty"`
	Tool              string `json:"tool,omitempty"`
	Feature           string `json:"feature,omitempty"`
	// Context is source text for grounding checks. It is not itself checked.
	Context    string `json:"context,omitempty"`
	ReaskCount int    `json:"reask_count,omitempty"`
	// MaskMap is the sealed map from reversible markers to their values.
	MaskMap string `json:"mask_map,omitempty"`
	// Compact asks for a decision without raw, to fit Step Functions' state.
	Compact bool `json:"compact,omitempty"`
	Hop     Hop  `json:"handrail,omitzero"`
	// Messages and Tools are a conversation's JSON, in OpenAI's chat form. Only [ParseCheck] sets them.
	Messages string `json:"-"`
	Tools    string `json:"-"`
}

// Hop is what an orchestrator tells the backend that it calls.
type Hop struct {
	// TimeoutMS is how long the orchestrator will still wait.
	TimeoutMS int64 `json:"timeout_ms,omitempty"`
	// Via lists the remote calls that led here, so that a loop is noticed.
	Via []string `json:"via,omitempty"`
	// ResultType is set when the definition has no options, so a function that
	// lacks the definition can still answer for it.
	ResultType ResultType `json:"result_type,omitempty"`
	// Ask is what a rule, which has no definition, wants a provider's function to
	// look for: a JSON object of the few options that a caller may choose.
	Ask json.RawMessage `json:"ask,omitempty"`
}

// Bound returns a context that ends when the orchestrator stops waiting.
func (h Hop) Bound(ctx context.Context) (context.Context, context.CancelFunc) {
	if h.TimeoutMS <= 0 {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, time.Duration(min(h.TimeoutMS, math.MaxInt32))*time.Millisecond)
}

// ParseRequest reads a request from JSON. Errors are of kind [InvalidRequest].
func ParseRequest(data []byte) (Request, error) {
	req, err := ParseCheck(data)
	if err == nil && req.Content.IsZero() {
		return Request{}, errConversation()
	}
	req.Messages, req.Tools = "", ""
	return req, err
}

func errConversation() error {
	return Errorf(InvalidRequest, `the request has no "content": one guardrail takes that, and only an agent's plan takes "messages"`)
}

// Single returns an error unless r has content that one guardrail can check.
func (r Request) Single() error {
	if r.Content.IsZero() && r.Messages != "" {
		return errConversation()
	}
	return nil
}

// ParseCheck is [ParseRequest] for a door that also takes "messages" in place of "content".
func ParseCheck(data []byte) (Request, error) {
	if len(data) > MaxRequestBytes {
		return Request{}, Errorf(InvalidRequest, "the request is %d bytes, over the size limit of 6 MB", len(data))
	}
	data = bytes.TrimSpace(bytes.TrimPrefix(data, []byte("\xef\xbb\xbf")))
	if len(data) == 0 {
		return Request{}, Errorf(InvalidRequest, `the request is empty: send a JSON object with "content"`)
	}
	p := newParser()
	root, err := p.parse(string(data), -1)
	if err != nil {
		return Request{}, err
	}
	if root.Kind() != '{' {
		return Request{}, Errorf(InvalidRequest, `the request must be a JSON object with "content"`)
	}

	req := Request{Position: Input}
	for _, member := range root.Children() {
		if member.Kind() == 'n' {
			continue
		}
		if err := req.set(p, member); err != nil {
			return Request{}, err
		}
	}
	if req.Content.IsZero() && req.Messages == "" {
		return Request{}, Errorf(InvalidRequest, `the request has no "content" or "messages"`)
	}
	return req, nil
}

func (r *Request) set(p *parser, member *node) (err error) {
	switch member.Name() {
	case "content":
		// Parsers disagree on which of two they keep, so one would go unchecked.
		if !r.Content.IsZero() {
			return Errorf(InvalidRequest, `the request has "content" twice`)
		}
		r.Content, err = p.content(member)
	case "messages":
		if r.Messages != "" {
			return Errorf(InvalidRequest, `the request has "messages" twice`)
		}
		r.Messages = member.Raw()
	case "tools":
		r.Tools = member.Raw()
	case "position":
		if member.Kind() != '"' || member.Text() != "" {
			r.Position, err = ParsePosition(member.Text())
		}
	case "agent_id":
		r.AgentID, err = asString(member, MaxLabelBytes)
	case "run_id":
		r.RunID, err = asString(member, MaxLabelBytes)
	case "guardrail_id":
		r.GuardrailID, err = asString(member, MaxLabelBytes)
	case "tool":
		r.Tool, err = asString(member, MaxLabelBytes)
	case "feature":
		r.Feature, err = asString(member, MaxLabelBytes)
	case "context":
		r.Context, err = asString(member, MaxRequestBytes)
	case "mask_map":
		r.MaskMap, err = asString(member, MaxRequestBytes)
	case "severity_threshold":
		r.SeverityThreshold = new(int)
		*r.SeverityThreshold, err = asInt(member, MaxSeverity)
	case "reask_count":
		r.ReaskCount, err = asInt(member, 1_000_000)
	case "compact":
		if member.Kind() != 't' && member.Kind() != 'f' {
			return Errorf(InvalidRequest, "compact must be true or false")
		}
		r.Compact = member.Kind() == 't'
	case "handrail":
		if json.Unmarshal([]byte(member.Raw()), &r.Hop) != nil {
			return Errorf(InvalidRequest, `"handrail" is reserved for the orchestrator, and is malformed`)
		}
	}
	return err
}

func asString(n *node, maxBytes int) (string, error) {
	if n.Kind() != '"' {
		return "", Errorf(InvalidRequest, "%s must be a string", n.Name())
	}
	if len(n.Text()) > maxBytes {
		return "", Errorf(InvalidRequest, "%s is over the limit of %d bytes", n.Name(), maxBytes)
	}
	return n.Text(), nil
}

func asInt(n *node, most int) (int, error) {
	value, err := strconv.ParseFloat(n.Raw(), 64)
	if err != nil || value < 0 || value > float64(most) || value != float64(int(value)) {
		return 0, Errorf(InvalidRequest, "%s must be a whole number from 0 to %d", n.Name(), most)
	}
	return int(value), nil
}
