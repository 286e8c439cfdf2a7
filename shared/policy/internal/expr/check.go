package expr

import (
	"context"
	"errors"
	"slices"
	"unicode/utf8"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/types"

	"handrail/shared/detect"
	"handrail/shared/detect/redact"
	"handrail/shared/guardrail"
	"handrail/shared/policy/internal/prose"
)

const (
	// Category is the name of a check's score.
	Category = "check"
	// WholeField is the type of a finding that covers a field which breaks the
	// rule, where no detector's spans explain why.
	WholeField = "FIELD"
	// LeastScore is the lowest score of a check that fires. One that does not scores 0.
	LeastScore = 0.1
)

// Unit is what a [Bound] counts.
type Unit string

// The measures of a text.
const (
	Characters Unit = "characters"
	Words      Unit = "words"
	Sentences  Unit = "sentences"
)

// Bound is the most of a unit that a check lets a text have.
type Bound struct {
	Unit Unit
	Most int
}

func (b Bound) exceededBy(text string) bool {
	switch b.Unit {
	case Words:
		return count(prose.Words(text)) > b.Most
	case Sentences:
		return count(prose.Sentences(text)) > b.Most
	default:
		return utf8.RuneCountInString(text) > b.Most
	}
}

// Compiler compiles expressions. Its errors are, or join, [Error] values.
type Compiler struct {
	// Toxicity makes the scorer behind toxicity_score, for an expression that calls it.
	Toxicity func() (guardrail.Guardrail, error)
}

// Check is a score guardrail. It evaluates its expression on each text field,
// and its findings are what offends. It is safe for concurrent use.
type Check struct {
	// FiresWhen is the value on which the rule fires.
	FiresWhen bool
	// Doubt, if set, is why that may not be what the author meant.
	Doubt  string
	Bounds []Bound
	// Scanner is set if the check fires exactly when this finds something.
	Scanner detect.Scanner
	// Measures is true if the check compares the length of the text, which no piece of a stream shows.
	Measures bool
	// ReadsArgs is true if the check reads a call's arguments by name, and ReadsText if it reads the text.
	ReadsArgs, ReadsText bool

	runner
}

type runner struct {
	program  program
	toxicity guardrail.Guardrail
}

// Check compiles a rule's check. If firesWhen is nil, the expression must leave no doubt of it.
func (c Compiler) Check(expression string, firesWhen *bool) (*Check, error) {
	tree, err := parse(expression, cel.BoolType, "a check must be true or false")
	if err != nil {
		return nil, err
	}
	root := tree.NativeRep().Expr()
	var parts outline
	parts.walk(root, toTrue)

	check := &Check{ReadsArgs: mentions(tree.NativeRep(), argsVariable), ReadsText: mentions(tree.NativeRep(), textVariables...)}
	var ambiguous error
	switch {
	case firesWhen != nil:
		check.FiresWhen = *firesWhen
	case check.ReadsArgs && namesOneTool(root):
		check.FiresWhen = true
	default:
		check.FiresWhen, check.Doubt, ambiguous = parts.read()
	}
	if parts.offScale {
		check.Doubt = "toxicity_score runs from 0 to 1, so comparing it with a larger number always gives the same answer; for severity 5 write 0.5"
	}
	check.Measures = len(parts.comparisons) > 0 || slices.ContainsFunc(parts.calls, func(c *call) bool {
		return c.name == length || c.name == wordCount || c.name == sentenceCount
	})
	holds := leanOf(!check.FiresWhen)
	for _, part := range parts.calls {
		part.required = part.lean == holds
	}
	for _, compared := range parts.comparisons {
		if compared.lean == holds {
			check.Bounds = append(check.Bounds, Bound{compared.unit, max(compared.most, 0)})
		}
	}
	if check.runner, err = c.runner(tree, parts); err != nil || ambiguous != nil {
		return nil, errors.Join(ambiguous, err)
	}

	if onlyFinds(root, check.FiresWhen) && !slices.ContainsFunc(parts.calls, func(c *call) bool { return c.plain != nil }) {
		var all union
		for _, part := range parts.calls {
			all = append(all, part.scanner)
		}
		check.Scanner = adjusted{all, func(f *guardrail.Finding) { f.Score = 1 }}
	}
	return check, nil
}

func (c Compiler) runner(tree *cel.Ast, parts outline) (r runner, err error) {
	if slices.ContainsFunc(parts.calls, func(c *call) bool { return c.name == toxicityScore }) {
		if r.toxicity, err = c.Toxicity(); err != nil {
			return r, err
		}
	}
	r.program, err = plan(tree, parts.calls)
	return r, err
}

func (r runner) open(ctx context.Context, req *guardrail.Request) *scope {
	return &scope{ctx: ctx, req: req, toxicity: r.toxicity, allowance: baseAllowance}
}

// Check implements [guardrail.Guardrail].
func (c *Check) Check(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
	fields, err := req.Content.Texts(guardrail.Text)
	if err != nil {
		return guardrail.Result{}, err
	}
	s := c.open(ctx, &req)
	if !c.ReadsText || c.ReadsArgs && len(fields) == 0 {
		return c.checkOnce(s, fields)
	}
	var findings []guardrail.Finding
	var score float64
	var held heldJSON
	for _, field := range fields {
		found, err := c.offendingField(s, field, &held)
		if err != nil {
			return guardrail.Result{}, err
		}
		if len(findings)+len(found) > cap(findings) { // append's own growth slows on long lists
			findings = slices.Grow(findings, len(findings)+len(found))
		}
		for _, f := range found {
			f.Field, score = field.Index, max(score, f.Score)
			findings = append(findings, f)
		}
	}
	return guardrail.Scored(map[string]float64{Category: score}).WithFindings(req.Content, findings), nil
}

// checkOnce is for a check whose answer is the same for every field, and that must run even when there is none.
func (c *Check) checkOnce(s *scope, fields []guardrail.Field) (guardrail.Result, error) {
	found, err := c.offending(s)
	if err != nil || len(found) == 0 {
		return guardrail.Scored(map[string]float64{Category: 0}), err
	}
	var findings []guardrail.Finding
	for _, field := range fields {
		findings = append(findings, guardrail.Finding{Type: WholeField, End: len(field.Text), Score: 1, Field: field.Index})
	}
	return guardrail.Scored(map[string]float64{Category: found[0].Score}).WithFindings(s.req.Content, findings), nil
}

// heldJSON is the last string that held JSON, and whether it was too long.
type heldJSON struct {
	text    string
	tooLong bool
}

// offendingField is offending with two allowances. A key or a file's name is not
// expected to have what the rule demands of a value. And a bound holds for the whole of a
// string that holds JSON, or writing a text as a list would get round it.
func (c *Check) offendingField(s *scope, field guardrail.Field, held *heldJSON) ([]guardrail.Finding, error) {
	s.field = field
	found, err := c.offending(s)
	if err != nil {
		return nil, err
	}
	holder := field.Holder()
	if (field.IsKey || field.OfFile) && holder == "" && slices.ContainsFunc(found, isWholeField) && c.breaks(s, "") {
		found = slices.DeleteFunc(found, isWholeField)
	}
	if holder != "" && len(c.Bounds) > 0 {
		if holder != held.text {
			held.tooLong = slices.ContainsFunc(c.Bounds, func(b Bound) bool { return b.exceededBy(holder) }) && c.breaks(s, holder)
		}
		held.text = holder // even if equal, since a string is compared with itself at no cost
		if held.tooLong && !slices.ContainsFunc(found, isWholeField) {
			found = append(found, guardrail.Finding{Type: WholeField, End: len(field.Text), Score: 1})
		}
	}
	return found, s.stopped
}

func isWholeField(f guardrail.Finding) bool { return f.Type == WholeField }

// breaks reports whether text would break the rule as a whole, spans aside.
func (c *Check) breaks(s *scope, text string) bool {
	s.field.Text = text
	found, err := c.offending(s)
	return err != nil || slices.ContainsFunc(found, isWholeField)
}

// offending returns what breaks the rule in the scope's field. && and || stop
// at the first detector that settles them, so it asks again with that one's
// spans taken as gone, until the rule holds or no spans are left to blame.
func (c *Check) offending(s *scope) ([]guardrail.Finding, error) {
	var spans []guardrail.Finding
	for s.explained = nil; ; s.explained = append(s.explained, s.finders...) {
		s.found, s.finders, s.toxic = nil, nil, -1
		value, err := s.evaluate(c.program)
		verdict, isBool := value.(types.Bool)
		switch {
		case err != nil:
			return nil, err
		case !isBool:
			return nil, guardrail.Errorf(guardrail.ProviderRejected, "the expression gave neither true nor false")
		case bool(verdict) != c.FiresWhen:
			return redact.Merge(spans), nil
		case len(s.found) == 0:
			whole := guardrail.Finding{Type: WholeField, End: len(s.field.Text), Score: 1}
			if s.toxic >= 0 {
				whole.Score = max(s.toxic, LeastScore)
			}
			return append(redact.Merge(spans), whole), nil
		}
		for _, f := range s.found {
			f.Score = 1 // the rule is broken, however sure the detector is
			spans = append(spans, f)
		}
	}
}

// Fix rewrites one field. It is safe for concurrent use.
type Fix func(ctx context.Context, req guardrail.Request, field guardrail.Field) (string, error)

// Fix compiles a rule's fix_expression.
func (c Compiler) Fix(expression string) (Fix, error) {
	tree, err := parse(expression, cel.StringType, "a fix must give the new text")
	if err != nil {
		return nil, err
	}
	var parts outline
	parts.walk(tree.NativeRep().Expr(), unclear)
	r, err := c.runner(tree, parts)
	return func(ctx context.Context, req guardrail.Request, field guardrail.Field) (string, error) {
		s := r.open(ctx, &req)
		s.field = field
		value, err := s.evaluate(r.program)
		text, isText := value.(types.String)
		if err == nil && !isText {
			err = guardrail.Errorf(guardrail.ProviderRejected, "the fix did not give a text")
		}
		return string(text), err
	}, err
}
