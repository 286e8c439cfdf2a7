package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"handrail/cmd/handrail/internal/eval"
	"handrail/shared/guardrail"
	"handrail/shared/source"
)

type evaluation struct {
	*app
	config         eval.Config
	columns        eval.Columns
	position, html string
	minF1          float64
}

func (a *app) evalCommand() *cobra.Command {
	e := &evaluation{app: a}
	cmd := &cobra.Command{
		Use:   "eval ID FILE",
		Short: "Score a guardrail on labelled JSONL or CSV",
		Example: `  handrail eval prompt-injection prompts.csv --html report.html
  handrail eval toxicity-lite comments.jsonl --positive toxic,hateful --min-f1 0.8`,
		Args: cobra.ExactArgs(2),
		RunE: e.run,
		ValidArgsFunction: func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
			if len(args) > 0 {
				return nil, cobra.ShellCompDirectiveDefault
			}
			return a.complete(guardrailIDs)(cmd, args, prefix)
		},
	}
	flags := cmd.Flags()
	flags.IntVar(&e.config.Threshold, "threshold", guardrail.DefaultThreshold, "the severity, 1 to 10, that the F1 and the mistakes are for")
	flags.Float64Var(&e.minF1, "min-f1", 0, "exit 1 below this F1, or if the guardrail itself did not answer every row")
	flags.StringVar(&e.html, "html", "", "also write a report with the curves to `FILE`")
	flags.StringVar(&e.columns.Text, "text-column", "text", "the column or key that holds the text")
	flags.StringVar(&e.columns.Label, "label-column", "label", "the column or key that holds the label")
	flags.StringSliceVar(&e.config.Positive, "positive", nil, "the `LABELS` that should fire, if not 1, true or yes")
	flags.StringSliceVar(&e.config.Types, "types", nil, "score only spans of these `TYPES`")
	flags.StringVar(&e.config.Category, "category", "", "score one category, not the highest")
	flags.StringVar(&e.position, "position", string(guardrail.Input), "the position of every row")
	flags.IntVar(&e.config.Jobs, "jobs", 4, "how many rows a remote guardrail is sent at once")
	return cmd
}

func (e *evaluation) run(cmd *cobra.Command, args []string) (err error) {
	if e.config.Threshold < 1 || e.config.Threshold > guardrail.MaxSeverity || !(e.minF1 >= 0 && e.minF1 <= 1) {
		return errors.New("--threshold must be from 1 to 10, and --min-f1 from 0 to 1")
	}
	if e.config.Position, err = guardrail.ParsePosition(e.position); err != nil {
		return err
	}
	p, err := e.load()
	if err != nil {
		return err
	}
	engine, err := p.Engine()
	if err != nil {
		return err
	}
	e.config.Documents = engine.Documents
	check, err := p.Guardrail(args[0])
	if err != nil {
		return err
	}
	if !check.Remote {
		e.config.Jobs = 1 // so that latency is the check's own
	}
	rows, err := e.read(args[1])
	if err != nil {
		return err
	}
	if isTerminal(e.stderr) {
		e.config.Progress = e.progressBar(len(rows))
	}
	report, err := eval.Run(cmd.Context(), check, rows, e.config)
	if err != nil {
		return fmt.Errorf("%s: %w", args[1], err)
	}
	if err := e.print(report); err != nil {
		return err
	}
	return e.gate(report, cmd.Flags().Changed("min-f1"))
}

func (e *evaluation) read(path string) ([]eval.Row, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	data, guessed, err := source.UTF8(data)
	if guessed {
		fmt.Fprintf(e.stderr, "handrail: warning: %s is not UTF-8, so it was read as Windows-1252\n", path)
	}
	var rows []eval.Row
	if err == nil {
		rows, err = eval.Read(path, data, e.columns)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return rows, nil
}

func (e *evaluation) progressBar(total int) func(done int) {
	const width = 40
	var mu sync.Mutex
	shown := -1
	return func(done int) {
		mu.Lock()
		defer mu.Unlock()
		if percent := 100 * done / total; percent > shown {
			shown = percent
			fmt.Fprintf(e.stderr, "\r%-*s %d/%d", width, strings.Repeat("█", width*done/total), done, total)
		}
		if done == total {
			fmt.Fprint(e.stderr, "\r\x1b[K")
		}
	}
}

// print shows the report before it writes the page, so that a bad path loses nothing.
func (e *evaluation) print(report eval.Report) (err error) {
	if e.forPeople() {
		err = e.screen().evaluation(report)
	} else {
		err = e.printJSON(report)
	}
	if err != nil || e.html == "" {
		return err
	}
	var page bytes.Buffer
	if err := report.WriteHTML(&page); err != nil {
		return err
	}
	return os.WriteFile(e.html, page.Bytes(), 0o600)
}

func (e *evaluation) gate(report eval.Report, gated bool) error {
	unanswered := report.Failed+report.Fallbacks > 0
	if unanswered {
		fmt.Fprintf(e.stderr, "handrail: warning: %s could not be checked, and a fallback answered %s\n", count(report.Failed, "row"), count(report.Fallbacks, "row"))
	}
	if report.F1 < e.minF1 {
		fmt.Fprintf(e.stderr, "handrail: F1 %.3f is below --min-f1 %g\n", report.F1, e.minF1)
	}
	if report.F1 < e.minF1 || gated && unanswered {
		return errHalted
	}
	return nil
}
