package project

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/policy/aml"
	"handrail/shared/resilience"
	"handrail/shared/review"
	"handrail/shared/state"
)

const waitSetting = "HANDRAIL_TABLE_TIMEOUT_MS"

// stateful is what a project remembers from one request to the next.
type stateful struct {
	state *resilience.State
	// table is nil unless the settings name one.
	table *state.Table
	// referred is the ids of the guardrails that the project's files refer to.
	referred []string
}

func newStateful() stateful {
	s := stateful{state: new(resilience.State), table: state.FromSettings()}
	if s.table != nil {
		s.state.Store, s.state.Settings = s.table, answerSettings()
		s.state.Wait, _ = waitFromSettings() // Engine reports a bad one
	}
	return s
}

// answerSettings returns the settings that say which release, function or
// model answers. A key says only who pays.
func answerSettings() []string {
	prefixes := []string{
		"AWS_LAMBDA_FUNCTION_VERSION=", "HANDRAIL_FUNCTION_",
		"ANTHROPIC_", "AZURE_CONTENT_SAFETY_", "BEDROCK_", "GOOGLE_LANGUAGE_", "JUDGE_", "LAKERA_", "OPENAI_",
	}
	settings := slices.DeleteFunc(os.Environ(), func(setting string) bool {
		name, _, _ := strings.Cut(setting, "=")
		return strings.Contains(name, "_KEY") || !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(setting, prefix) })
	})
	slices.Sort(settings)
	return settings
}

func waitFromSettings() (time.Duration, error) {
	setting := strings.TrimSpace(os.Getenv(waitSetting))
	if setting == "" {
		return resilience.DefaultWait, nil
	}
	ms, err := strconv.Atoi(setting)
	if err != nil || ms < 1 || ms > 60_000 {
		return 0, guardrail.Errorf(guardrail.Misconfigured, "%s is %q, but must be a whole number from 1 to 60000", waitSetting, setting)
	}
	return time.Duration(ms) * time.Millisecond, nil
}

// Reviews returns where escalated content is held. It is nil in a Lambda
// function that has no table and no review folder.
func (p *Project) Reviews() (*review.Desk, error) { return review.FromSettings(p.options.Dir, p.table) }

// addState gives e its holder, and reports a bad setting.
func (p *Project) addState(e *engine.Engine) error {
	if _, err := waitFromSettings(); err != nil {
		return err
	}
	desk, err := p.Reviews()
	if desk != nil {
		e.Holder = desk
	}
	return err
}

// breaker returns nil if d has none.
func (p *Project) breaker(d *aml.Definition) *resilience.Breaker {
	b := d.Extension.Breaker
	if b == nil {
		return nil
	}
	return p.state.Breaker(stateName(d), resilience.Tripping{Failures: b.Failures, Reset: time.Duration(b.ResetMS) * time.Millisecond})
}

func stateName(d *aml.Definition) string { return "guardrail/" + d.ID }
