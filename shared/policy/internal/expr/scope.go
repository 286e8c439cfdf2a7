package expr

import (
	"context"
	"slices"
	"strings"

	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/interpreter"

	"handrail/shared/guardrail"
)

// An expression's cost counts the bytes that it reads and makes, and callCost
// for each call. Its allowance is baseAllowance, and for each byte of text
// allowancePerByte and one for each node of its tree: any work that is linear
// in the text fits, and none that is quadratic. CEL's own meter is not used,
// because it takes quadratic time itself over a long list.
const (
	baseAllowance    = 1_000_000
	allowancePerByte = 64
	callCost         = 8
)

// scopeName cannot be written in an expression.
const scopeName = "#scope"

// scope is one request's evaluation of one expression, a field at a time.
type scope struct {
	ctx       context.Context
	req       *guardrail.Request
	toxicity  guardrail.Guardrail
	field     guardrail.Field
	allowance int
	// args is read on first use.
	args any
	// stopped is why the evaluation was cut short.
	stopped error

	// found holds the spans that finders reported in the field.
	found   []guardrail.Finding
	finders []*call
	// explained are the detectors whose spans are taken to be gone.
	explained []*call
	// toxic is the highest toxicity_score, or -1 if there was none.
	toxic float64
}

func (s *scope) evaluate(p program) (ref.Val, error) {
	if err := s.ctx.Err(); err != nil {
		return nil, err
	}
	s.allowance += (len(s.field.Text) + 2*callCost) * (allowancePerByte + p.nodes)
	value, _, err := p.Eval(s)
	switch {
	case s.stopped != nil:
		return nil, s.stopped
	case err != nil:
		return nil, guardrail.Errorf(guardrail.ProviderRejected, "the expression failed: %s", causeOf(err))
	}
	return value, nil
}

// causeOf names the kind of a run-time error, since CEL's message can quote the text.
func causeOf(err error) string {
	for _, cause := range []string{"division by zero", "modulus by zero", "overflow", "out of range", "out of bounds", "no such key", "no such overload"} {
		if strings.Contains(err.Error(), cause) {
			return cause
		}
	}
	return "a value could not be converted or used"
}

func (s *scope) spend(cost int) {
	if s.allowance -= cost; s.allowance < 0 {
		s.stop(guardrail.Errorf(guardrail.ProviderRejected, "the expression went over its cost limit: its work must grow no faster than the text"))
	}
}

// stop unwinds the evaluation in the way that CEL provides. An error value
// would not do, because || and && absorb those.
func (s *scope) stop(cause error) {
	s.stopped = cause
	panic(interpreter.EvalCancelledError{Cause: interpreter.CostLimitExceeded})
}

// isField reports whether spans in text are spans in the field.
func (s *scope) isField(text string) bool {
	return text == s.field.Text || len(text) == len(s.field.Text) && asciiLower(text) == asciiLower(s.field.Text)
}

func asciiLower(text string) string {
	lower := []byte(text)
	for i, c := range lower {
		if c >= 'A' && c <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	return string(lower)
}

func (s *scope) toxicityOf(text string, _ []guardrail.Finding) ref.Val {
	content, err := guardrail.TextContent(text)
	if err != nil {
		s.stop(err)
	}
	result, err := s.toxicity.Check(s.ctx, guardrail.Request{Content: content, Position: s.req.Position})
	if err != nil {
		s.stop(err)
	}
	s.toxic = max(s.toxic, result.Score)
	return types.Double(result.Score)
}

// ResolveName implements [interpreter.Activation].
func (s *scope) ResolveName(name string) (any, bool) {
	switch name {
	case scopeName:
		return s, true
	case "agent_id":
		return s.req.AgentID, true
	case "position":
		return string(s.req.Position), true
	case "tool":
		return s.req.Tool, true
	case argsVariable:
		return s.arguments(), true
	}
	if !slices.Contains(textVariables, name) {
		return nil, false
	}
	s.spend(len(s.field.Text))
	return s.field.Text, true
}

// Parent implements [interpreter.Activation].
func (s *scope) Parent() interpreter.Activation { return nil }

// metered stands in for every call in a program. It charges the scope, and it
// runs our own functions, which need the scope and so cannot be plain bindings.
type metered struct {
	interpreter.InterpretableCall
	ours *call
	// strict makes it an error to compare values of different types.
	strict bool
}

func (m metered) Eval(vars interpreter.Activation) ref.Val { return m.Exec(interpreter.AsFrame(vars)) }

func (m metered) Exec(frame *interpreter.ExecutionFrame) ref.Val {
	resolved, _ := frame.ResolveName(scopeName)
	s := resolved.(*scope)
	if err := s.ctx.Err(); err != nil {
		s.stop(err)
	}

	var value ref.Val
	if m.strict && (m.Function() == operators.Equals || m.Function() == operators.NotEquals) {
		value = strictlyEqual(m, frame)
	} else if m.ours == nil || m.ours.returns == nil {
		value = m.InterpretableCall.Exec(frame)
	} else if text, ok := m.Args()[0].Exec(frame).(types.String); ok {
		value = m.ours.run(s, string(text))
	} else {
		return types.NoSuchOverloadErr()
	}
	made, _ := value.(types.String)
	s.spend(callCost + len(made))
	return value
}
