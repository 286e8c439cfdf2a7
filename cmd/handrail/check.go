package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"handrail/internal/dialect/messages"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
)

func (a *app) checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check [TEXT]",
		Short: "Run an agent's plan on a text, a request or a conversation",
		Example: `  handrail check "My card is 4012 8888 8888 1881"
  handrail check --agent billing-bot --position output --event reply.json
  handrail check --jsonl < requests.jsonl`,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	in := a.inputFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		e, err := a.engine()
		if err != nil {
			return err
		}
		if in.agent != "" {
			if _, err := e.Registry.Plan(in.agent); err != nil {
				return err
			}
		}
		check := func(ctx context.Context, req guardrail.Request) (engine.Decision, error) {
			if req.GuardrailID != "" {
				return engine.Decision{}, errors.New("check runs an agent's plan; for the request's guardrail_id, use 'handrail invoke'")
			}
			return messages.Check(ctx, e, req)
		}
		return answerAll(cmd.Context(), in, args, check, func(_ guardrail.Request, decision engine.Decision) error {
			if a.forPeople() {
				a.screen().decision(decision)
			} else if err := a.printJSON(decision); err != nil {
				return err
			}
			if decision.Verdict != engine.Allow {
				return errHalted
			}
			return nil
		})
	}
	return cmd
}
