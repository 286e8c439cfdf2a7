package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"handrail/shared/guardrail"
)

func (a *app) invokeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "invoke ID [TEXT]",
		Short: "Run one guardrail under its invocation policy",
		Example: `  handrail invoke pii-detect "Ring +44 20 7946 0958"
  OPENAI_API_KEY=… handrail invoke --local openai-moderation "Some text"`,
		ValidArgsFunction: a.complete(guardrailIDs),
	}
	in := a.inputFlags(cmd)
	threshold := cmd.Flags().Int("threshold", guardrail.DefaultThreshold, "the severity, 0 to 10, at which a score is triggered")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return errors.New("name a guardrail; 'handrail list' shows them")
		}
		if *threshold < 0 || *threshold > guardrail.MaxSeverity {
			return errors.New("--threshold must be from 0 to 10")
		}
		id := args[0]
		e, err := a.engine()
		if err != nil {
			return err
		}
		if _, err := e.Registry.Guardrail(id); err != nil {
			return err
		}
		invoke := func(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
			if cmd.Flags().Changed("threshold") {
				req.SeverityThreshold = threshold
			}
			return e.Invoke(ctx, id, req)
		}
		return answerAll(cmd.Context(), in, args[1:], invoke, func(req guardrail.Request, result guardrail.Result) error {
			if !a.forPeople() {
				return a.printJSON(result)
			}
			a.screen().result(id, e.Documents(req.Content), result)
			return nil
		})
	}
	return cmd
}
