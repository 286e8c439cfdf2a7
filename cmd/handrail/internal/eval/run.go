package eval

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// Config says how to run and score.
type Config struct {
	Position guardrail.Position
	// Threshold is the severity that the headline figures are for.
	Threshold int
	// Category, if set, is scored in place of the highest.
	Category string
	// Positive lists the labels that should fire. If empty, labels must be 1 or 0, true or false, yes or no.
	Positive []string
	// Types limits span scoring to these types.
	Types []string
	// Documents, if set, gives a row's documents their text.
	Documents func(guardrail.Content) guardrail.Content
	// Jobs is how many rows are checked at once.
	Jobs int
	// Progress, if set, is told how many rows are done. It may be called concurrently.
	Progress func(done int)
}

// checkedRow is a row and what the guardrail made of it.
type checkedRow struct {
	Row
	positive bool
	result   guardrail.Result
	latency  time.Duration
}

// Run checks every row, and scores the answers.
func Run(ctx context.Context, check plan.Check, rows []Row, config Config) (Report, error) {
	checked, err := config.label(check.ResultType, rows)
	if err != nil {
		return Report{}, err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(config.Jobs, 1))
	var done atomic.Int64
	for i := range checked {
		group.Go(func() (err error) {
			row, start := &checked[i], time.Now()
			if config.Documents != nil {
				row.Content = config.Documents(row.Content)
			}
			row.result, err = check.Guardrail.Check(ctx, guardrail.Request{Content: row.Content, Position: config.Position, SeverityThreshold: &config.Threshold})
			row.latency, row.result.Raw = time.Since(start), nil
			if unread := unreadDocument(row.Content, check.ContentTypes); unread != nil {
				row.result.Failure = guardrail.FailureOf(unread)
			}
			if config.Progress != nil {
				config.Progress(int(done.Add(1)))
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return Report{}, err
	}
	return config.score(check, checked)
}

// unreadDocument keeps a document that a text check saw only a part of out of the figures.
func unreadDocument(content guardrail.Content, types []guardrail.ContentType) error {
	for _, field := range content.Fields(guardrail.Document) {
		if field.Unread() != "" && !slices.Contains(types, guardrail.Document) {
			return field.Uninspectable()
		}
	}
	return nil
}

// label reads every label before any check is made, or paid for.
func (c Config) label(resultType guardrail.ResultType, rows []Row) ([]checkedRow, error) {
	if resultType == guardrail.Enrich {
		return nil, errors.New("an enrich guardrail gives nothing to hold against a label")
	}
	checked := make([]checkedRow, len(rows))
	for i, row := range rows {
		checked[i].Row = row
		switch {
		case row.Spans != nil && resultType != guardrail.Annotate:
			checked[i].positive = slices.ContainsFunc(row.Spans, func(s Span) bool { return c.counts(s.Type) })
		case row.Label == "":
			return nil, fmt.Errorf("line %d: the label is empty", row.Line)
		case resultType == guardrail.Annotate:
		case len(c.Positive) > 0:
			checked[i].positive = hasName(c.Positive, row.Label)
		default:
			var ok bool
			if checked[i].positive, ok = truth(row.Label); !ok {
				return nil, fmt.Errorf("line %d: the label %.40q is not 1 or 0, true or false, yes or no; name the labels that should fire with --positive", row.Line, row.Label)
			}
		}
	}
	if len(c.Positive) > 0 && !slices.ContainsFunc(checked, func(row checkedRow) bool { return row.positive }) {
		return nil, fmt.Errorf("no row has the label %s", strings.Join(c.Positive, " or "))
	}
	return checked, nil
}

func truth(label string) (value, ok bool) {
	switch strings.ToLower(label) {
	case "true", "yes", "y":
		return true, true
	case "false", "no", "n":
		return false, true
	}
	number, err := strconv.ParseFloat(strings.Replace(label, ",", ".", 1), 64)
	return number == 1, err == nil && (number == 0 || number == 1)
}

func (c Config) counts(spanType string) bool { return len(c.Types) == 0 || hasName(c.Types, spanType) }

func hasName(names []string, name string) bool {
	return slices.ContainsFunc(names, func(each string) bool { return sameName(each, name) })
}
