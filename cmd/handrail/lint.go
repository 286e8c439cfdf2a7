package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"handrail/shared/project"
	"handrail/shared/source"
)

func (a *app) lintCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "lint [DIR]",
		Short: "Report every fault in a project's files",
		Long:  "Lint prints each finding as file:line:col, piped or not, so that editors and CI can read it.",
		Args:  cobra.MaximumNArgs(1),
	}
	strict := cmd.Flags().Bool("strict", false, "treat warnings as errors")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if len(args) == 1 {
			a.dir = args[0]
		}
		options, err := a.projectOptions()
		if err != nil {
			return err
		}
		p, diagnostics := project.Load(options)
		// Not a finding, since the machine that lints seldom has the keys.
		if p != nil && len(p.KeyTargets()) > 0 && os.Getenv("HANDRAIL_MASK_KEY")+os.Getenv("HANDRAIL_MASK_KEY_SECRET_ARN") == "" {
			fmt.Fprintln(a.stderr, "handrail: note: the project masks with a key, and HANDRAIL_MASK_KEY is not set here; 'handrail doctor' tries it")
		}
		if *strict {
			for i := range diagnostics {
				diagnostics[i].Level = source.Error
			}
		}
		if err := a.printDiagnostics(diagnostics); err != nil {
			return err
		}
		if diagnostics.Err() != nil {
			return errHalted
		}
		return nil
	}
	return cmd
}

func (a *app) printDiagnostics(diagnostics source.Diagnostics) error {
	if a.json {
		return a.printJSON(map[string]any{"findings": append(source.Diagnostics{}, diagnostics...)})
	}
	s := a.screen()
	for _, d := range diagnostics {
		colour := yellow
		if d.Level == source.Error {
			colour = red
		}
		s.printf("%s: %s: %s\n", s.paint(bold, d.Position.String()), s.paint(colour, string(d.Level)), printable(d.Message))
	}
	if a.forPeople() {
		errors := len(diagnostics.Only(source.Error))
		s.printf("%s, %s\n", count(errors, "error"), count(len(diagnostics)-errors, "warning"))
	}
	return nil
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
