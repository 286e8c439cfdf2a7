package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"handrail/cmd/handrail/internal/cases"
)

type testOutcome struct {
	Name     string   `json:"name"`
	Source   string   `json:"source"`
	Failures []string `json:"failures"`
}

type testReport struct {
	Passed int           `json:"passed"`
	Failed int           `json:"failed"`
	Cases  []testOutcome `json:"cases"`
}

func (a *app) testCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "test [DIR]",
		Short: "Run the project's own cases",
		Long: "Cases are the YAML files in the project's tests folder; 'handrail init' writes some. " +
			"The exit status is 1 if one fails.",
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				a.dir = args[0]
			}
			e, err := a.engine()
			if err != nil {
				return err
			}
			all, err := cases.Load(a.dir)
			if err != nil {
				return fmt.Errorf("the cases cannot be read:\n%s", err.Error())
			}
			if len(all) == 0 {
				return fmt.Errorf("there are no cases in %s; 'handrail init' writes some", filepath.Join(a.dir, cases.Folder))
			}
			var report testReport
			for _, c := range all {
				outcome := testOutcome{c.Name, c.Origin, append([]string{}, c.Run(cmd.Context(), *e)...)}
				if report.Cases = append(report.Cases, outcome); len(outcome.Failures) > 0 {
					report.Failed++
				}
			}
			report.Passed = len(all) - report.Failed
			if a.forPeople() {
				a.screen().tests(report)
			} else if err := a.printJSON(report); err != nil {
				return err
			}
			if report.Failed > 0 {
				return errHalted
			}
			return nil
		},
	}
}

func (s screen) tests(report testReport) {
	for _, c := range report.Cases {
		if len(c.Failures) == 0 {
			s.printf("%s    %s\n", s.paint(green, "ok"), printable(c.Name))
			continue
		}
		s.printf("%s  %s %s\n", s.paint(red, "FAIL"), printable(c.Name), s.paint(faint, c.Source))
		for _, failure := range c.Failures {
			s.printf("      %s\n", printable(failure))
		}
	}
	s.printf("\n%d passed, %d failed\n", report.Passed, report.Failed)
}
