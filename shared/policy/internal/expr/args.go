package expr

import (
	"slices"
	"strconv"

	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/interpreter"

	"handrail/internal/jsontree"
	"handrail/shared/guardrail"
)

// argsVariable holds a tool call's arguments as a map.
const argsVariable = "args"

// mentions reports whether the tree reads any of the variables.
func mentions(tree *ast.AST, variables ...string) bool {
	return slices.ContainsFunc(ast.MatchDescendants(ast.NavigateAST(tree), ast.KindMatcher(ast.IdentKind)),
		func(e ast.NavigableExpr) bool { return slices.Contains(variables, e.AsIdent()) })
}

// namesOneTool reports whether e is `tool == "name" && …`. That is false for every other tool,
// so it describes a breach and cannot be what must hold.
func namesOneTool(e ast.Expr) bool {
	if e.Kind() != ast.CallKind || e.AsCall().FunctionName() != operators.LogicalAnd {
		return false
	}
	return slices.ContainsFunc(operands(e), func(side ast.Expr) bool {
		isEquality := side.Kind() == ast.CallKind && side.AsCall().FunctionName() == operators.Equals
		return isEquality && operands(side)[0].AsIdent() == "tool" || namesOneTool(side)
	})
}

// arguments returns the request's content as CEL reads it. Content that is {"text": X} stands for X.
func (s *scope) arguments() any {
	if s.args != nil {
		return s.args
	}
	p := jsontree.Parser{MaxDepth: guardrail.MaxDepth, MaxValues: guardrail.MaxValues, UniqueKeys: true}
	root, err := p.Parse(s.req.Content.JSON(), 0)
	if inner := root.Get("text"); len(root.Children()) == 1 && inner.Kind() == '{' {
		root = inner
	} else if len(root.Children()) == 1 && jsontree.HoldsJSON(inner.Text()) {
		root, err = p.Parse(inner.Text(), 0)
	}
	if err != nil || root.Kind() != '{' {
		s.stop(guardrail.Errorf(guardrail.ProviderRejected, "the arguments are not a JSON object whose keys all differ"))
	}
	s.allowance += len(root.Raw()) * allowancePerByte
	s.args = plain(root)
	return s.args
}

func plain(n *jsontree.Node) any {
	switch n.Kind() {
	case '{':
		members := make(map[string]any, len(n.Children()))
		for _, member := range n.Children() {
			members[member.Name()] = plain(member)
		}
		return members
	case '[':
		items := make([]any, len(n.Children()))
		for i, item := range n.Children() {
			items[i] = plain(item)
		}
		return items
	case '0':
		if whole, err := strconv.ParseInt(n.Raw(), 10, 64); err == nil {
			return whole
		}
		number, _ := strconv.ParseFloat(n.Raw(), 64) // one that is too large is infinite
		return number
	case '"':
		return n.Text()
	case 'n':
		return nil
	default:
		return n.Kind() == 't'
	}
}

// strictlyEqual is == or != for a rule on arguments. CEL calls values of different types unequal,
// which would let "true" get past a rule against true.
func strictlyEqual(call interpreter.InterpretableCall, frame *interpreter.ExecutionFrame) ref.Val {
	left, right := call.Args()[0].Exec(frame), call.Args()[1].Exec(frame)
	switch {
	case types.IsUnknownOrError(left):
		return left
	case types.IsUnknownOrError(right):
		return right
	case !alike(left, right):
		return types.NoSuchOverloadErr()
	}
	return types.Bool((types.Equal(left, right) == types.True) == (call.Function() == operators.Equals))
}

func alike(left, right ref.Val) bool {
	isNumber := func(v ref.Val) bool {
		return v.Type() == types.IntType || v.Type() == types.DoubleType || v.Type() == types.UintType
	}
	return left.Type() == right.Type() || isNumber(left) && isNumber(right) ||
		left == types.NullValue || right == types.NullValue
}
