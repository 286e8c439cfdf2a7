package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"handrail/shared/health"
)

func (a *app) doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor [GUARDRAIL...]",
		Short: "Try each provider, remote guardrail and store, and say what is wrong",
		Long: "Doctor sends one harmless sentence to each provider and remote guardrail that the project uses, and\n" +
			"to each GUARDRAIL named, with this shell's settings and credentials. It changes no breaker.\n\n" +
			"A Claude model on Bedrock must first be enabled for the account, through AWS Marketplace. A judge's\n" +
			"first call with new criteria can time out while the service compiles their schema: run doctor again.\n\n" +
			"Exit status: 1 if any of them is unhealthy.",
		Example:           "  handrail doctor --local openai-moderation",
		ValidArgsFunction: a.complete(guardrailIDs),
		RunE: func(cmd *cobra.Command, ids []string) error {
			targets, err := a.targets(ids)
			if err != nil {
				return err
			}
			report := health.Probe(cmd.Context(), targets)
			if a.forPeople() {
				a.screen().health(report)
			} else if err := a.printJSON(report); err != nil {
				return err
			}
			if !report.Healthy {
				return errHalted
			}
			return nil
		},
	}
}

func (a *app) targets(ids []string) ([]health.Target, error) {
	p, err := a.load()
	if err != nil {
		return nil, err
	}
	if _, err := p.Engine(); err != nil { // it reads the settings
		return nil, err
	}
	targets := append(p.Targets(ids...), p.KeyTargets()...)
	for _, id := range ids {
		check, err := p.Guardrail(id)
		if err != nil {
			return nil, err
		}
		if !check.Remote {
			targets = append(targets, health.Target{Name: "guardrail/" + id, Guardrail: check.Guardrail})
		}
	}
	desk, err := p.Reviews()
	if desk != nil {
		targets = append(targets, desk.Targets()...)
	}
	return targets, err
}

func (s screen) health(report health.Report) {
	styles := map[health.Status]style{health.Healthy: green, health.Unhealthy: red, health.Skipped: yellow}
	for _, probe := range report.Probes {
		s.printf("%s  %s", s.paint(styles[probe.Status], fmt.Sprintf("%-9s", probe.Status)), printable(probe.Name))
		if probe.Status != health.Skipped {
			s.printf("  %s", s.paint(faint, fmt.Sprintf("%.0f ms", probe.LatencyMS)))
		}
		if probe.Message != "" {
			s.printf("\n%11s%s", "", printable(probe.Message))
		}
		s.printf("\n")
	}
}
