// Package expr compiles the CEL in rules: a check becomes a guardrail that
// reports what offends, and a fix becomes a function of one text.
package expr

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/ext"
	"github.com/google/cel-go/interpreter"

	"handrail/shared/source"
)

const maxExpressionChars = 10_000

// Error is a fault in an expression.
type Error struct {
	// Offset counts characters from the start of the expression.
	Offset  int
	Message string
}

func (e *Error) Error() string { return e.Message }

// textVariables all hold the text under check, so one check serves any kind.
var textVariables = []string{"input", "response", "output", "tool_input", "tool_output", "content"}

var requestVariables = []string{"agent_id", "position", "tool"}

// environment is built by the first expression that is compiled.
var environment = sync.OnceValues(func() (*cel.Env, error) {
	options := []cel.EnvOption{ext.Strings(), cel.CrossTypeNumericComparisons(true), cel.ParserExpressionSizeLimit(maxExpressionChars)}
	for _, names := range [][]string{textVariables, requestVariables} {
		for _, name := range names {
			options = append(options, cel.Variable(name, cel.StringType))
		}
	}
	options = append(options, cel.Variable(argsVariable, cel.MapType(cel.StringType, cel.DynType)))
	for name, f := range functions() {
		options = append(options, f.declare(name))
	}
	return cel.NewEnv(options...)
})

// parse returns an expression's type-checked tree.
func parse(expression string, want *cel.Type, otherwise string) (*cel.Ast, error) {
	env, err := environment()
	if err != nil {
		return nil, err
	}
	tree, issues := env.Compile(expression)
	if issues.Err() != nil {
		return nil, describe(env, expression, issues.Errors()[0])
	}
	if got := tree.OutputType(); !got.IsExactType(want) && !got.IsExactType(cel.DynType) {
		return nil, &Error{Message: fmt.Sprintf("the expression gives a value of type %s, but %s", got, otherwise)}
	}
	return tree, nil
}

var undeclared = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^undeclared reference to '([^']*)'`) })

// describe rewords CEL's first complaint; the later ones tend to follow from it.
func describe(env *cel.Env, expression string, fault *cel.Error) error {
	lines := strings.SplitAfter(expression, "\n")
	before := strings.Join(lines[:min(max(fault.Location.Line()-1, 0), len(lines))], "")
	chars := []rune(expression)
	offset := min(len([]rune(before))+max(fault.Location.Column(), 0), len(chars))

	match := undeclared().FindStringSubmatch(fault.Message)
	switch {
	case strings.Contains(fault.Message, "token recognition error") && strings.Contains(fault.Message, `\`):
		return &Error{offset, `a string holds an escape that CEL lacks: double the backslash, as in "\\d", or write a raw string, as in r"\d"`}
	case match == nil:
		return &Error{offset, strings.Replace(fault.Message, "Syntax error", "syntax error", 1)}
	}

	// CEL points at a call's bracket, or at the "abl" of a name that it does not know.
	name := match[1]
	if rest := string(chars[offset:]); strings.HasPrefix(rest, "abl.") {
		name, _, _ = strings.Cut(rest, "(")
	} else if strings.HasPrefix(rest, "(") {
		offset = max(0, offset-len(name))
	} else {
		known := slices.Concat(textVariables, requestVariables, []string{argsVariable})
		return &Error{offset, fmt.Sprintf("unknown variable %q; use %s%s", name, strings.Join(known, ", "), source.Suggest(name, known))}
	}
	var known []string
	for declared := range env.Functions() {
		known = append(known, declared)
	}
	hint := source.Suggest(name, known)
	for _, other := range []string{"abl." + name, strings.TrimPrefix(name, "abl.")} {
		if env.HasFunction(other) {
			hint = source.Suggest(other, known)
		}
	}
	return &Error{offset, fmt.Sprintf("unknown function %q%s", name, hint)}
}

// program is a compiled expression.
type program struct {
	cel.Program
	// nodes is the size of its tree, by which its allowance grows.
	nodes int
}

// plan makes the tree ready to run, with each of our functions bound to its call.
func plan(tree *cel.Ast, calls []*call) (program, error) {
	checked := tree.NativeRep()
	byID := make(map[int64]*call, len(calls))
	var faults []error
	for _, c := range calls {
		byID[c.node.ID()] = c
		if at, err := c.bind(); err != nil {
			offset, _ := checked.SourceInfo().GetOffsetRange(at.ID())
			faults = append(faults, &Error{int(offset.Start), err.Error()})
		}
	}
	if err := errors.Join(faults...); err != nil {
		return program{}, err
	}

	env, _ := environment() // it has compiled the tree
	strict := mentions(checked, argsVariable)
	planned, err := env.Program(tree, cel.OptimizeRegex(interpreter.MatchesRegexOptimization),
		cel.CustomDecoratorV2(func(step interpreter.InterpretableV2) (interpreter.InterpretableV2, error) {
			if called, ok := step.(interpreter.InterpretableCall); ok {
				return metered{called, byID[step.ID()], strict}, nil
			}
			return step, nil
		}))
	return program{planned, int(ast.MaxID(checked))}, err
}
