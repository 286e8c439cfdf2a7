package project_test

import (
	"fmt"
	"strings"
	"testing"

	"handrail/internal/fake"
	"handrail/internal/testaws"
	"handrail/internal/testenv"
	"handrail/internal/testproject"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/health"
	"handrail/shared/project"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// instance stands for one process, with the providers in it.
type instance struct {
	*project.Project
	engine *engine.Engine
}

func startInstance(t *testing.T, files testproject.Files) instance {
	t.Helper()
	p, diagnostics := project.Load(project.Options{Dir: files.Write(t, t.TempDir()), Local: true})
	if len(diagnostics) > 0 {
		t.Fatal(diagnostics)
	}
	return instance{p, testaws.Must(p.Engine())(t)}
}

// answeredBy checks text, and says what answered: the provider, the cache, or why neither did.
func (i instance) answeredBy(t *testing.T, agent, text string) string {
	t.Helper()
	d := testproject.Check(t, i.engine, guardrail.Request{AgentID: agent, Position: guardrail.Input}, text)
	switch result := d.Results[0].Result; {
	case result.Failure != nil:
		return "failed: " + result.Failure.Kind
	case result.Fallback != nil:
		if len(d.Warnings) == 0 || (len(d.Unchecked) > 0) != (result.Fallback.Reason == "budget_spent") {
			t.Errorf("a fallback for %s has the warnings %v and leaves %v unchecked", result.Fallback.Reason, d.Warnings, d.Unchecked)
		}
		return result.Fallback.Reason
	case result.Details["cached"] == true:
		return "cache"
	default:
		return "provider"
	}
}

func (i instance) want(t *testing.T, agent, text, want string) {
	t.Helper()
	if got := i.answeredBy(t, agent, text); got != want {
		t.Errorf("%s answered %q by %s, want %s", agent, text, got, want)
	}
}

func TestADefinitionsCacheBreakerAndBudget(t *testing.T) {
	openai := fake.OpenAI().Use(t)
	i := startInstance(t, testproject.Files{}.
		Paid("thrifty", "cache: {}, budget: {max_cost_per_day: 2, cost_per_call: 1}").
		Paid("careful", "cache: {ttl_seconds: 60}, breaker: {failures: 2}"))
	for _, step := range [][3]string{
		{"thrifty", "a", "provider"}, {"thrifty", "a", "cache"}, {"thrifty", "b", "provider"},
		{"thrifty", "c", "budget_spent"}, {"thrifty", "b", "cache"}, {"careful", "a", "provider"},
	} {
		i.want(t, step[0], step[1], step[2])
	}
	openai.Set(fake.ServerError)
	for _, step := range [][2]string{{"b", "provider_error"}, {"b", "provider_error"}, {"b", "circuit_open"}, {"a", "cache"}} {
		i.want(t, "careful", step[0], step[1])
	}
	if openai.Calls() != 5 {
		t.Errorf("the provider had %d calls, want 5", openai.Calls())
	}
}

func TestAnotherDefinitionOrModelSharesNoAnswers(t *testing.T) {
	testaws.New(t).Use(t)
	fake.OpenAI().Use(t)
	for _, step := range [][2]string{{"cache: {}", "provider"}, {"cache: {}", "cache"}, {"cache: {}, categories: [hate]", "provider"}} {
		startInstance(t, testproject.Files{}.Paid("paid", step[0])).want(t, "paid", "a", step[1])
	}
	t.Setenv("OPENAI_MODERATION_MODEL", "omni-moderation-2024-09-26")
	startInstance(t, testproject.Files{}.Paid("paid", "cache: {}")).want(t, "paid", "a", "provider")
}

func TestWithTheTableUnreachable(t *testing.T) {
	t.Setenv("HANDRAIL_TABLE", "unreachable")
	fake.OpenAI().Use(t)
	i := startInstance(t, testproject.Files{}.Escalating("support").
		Paid("budgeted", "budget: {max_evals_per_minute: 100}").Paid("unbudgeted", "cache: {}, breaker: {}"))
	i.want(t, "default", "a", "provider")
	i.want(t, "unbudgeted", "a", "provider")
	i.want(t, "unbudgeted", "a", "cache")
	i.want(t, "budgeted", "a", "budget_spent")
	d := testproject.Check(t, i.engine, guardrail.Request{AgentID: "support", Position: guardrail.Input}, "refund")
	if d.Verdict != engine.Block || !strings.Contains(fmt.Sprint(d.Warnings), "HANDRAIL_TABLE") {
		t.Errorf("an escalation gave %s, with the warnings %v", d.Verdict, d.Warnings)
	}
}

func TestLintOfState(t *testing.T) {
	for keys, want := range map[string]string{
		"budget: {}":                    "error: a budget needs",
		"budget: {max_cost_per_day: 1}": "error: max_cost_per_day can never be reached",
		"breaker: {failures: 0}":        "error: x-handrail.breaker.failures must be a whole number, 1 or more",
		"cache: {ttl_second: 5}":        "ttl_seconds",
		"cache: true":                   "error: x-handrail.cache must be",
	} {
		if got := fmt.Sprint(testproject.Files{}.Paid("paid", keys).Lint(t)); !strings.Contains(got, want) || !strings.Contains(got, ".md:11:") {
			t.Errorf("%s gave %s, want %s", keys, got, want)
		}
	}
	if got := fmt.Sprint(testproject.Files{}.Builtin("words", "score", "{check: regex, words: [a], cache: {}}").Lint(t)); !strings.Contains(got, "no effect on a built-in") {
		t.Errorf("a built-in with a cache gave %s", got)
	}
}

func TestTheScheduledProbeMovesEveryInstancesBreaker(t *testing.T) {
	testaws.New(t).Use(t)
	openai := fake.OpenAI().Use(t)
	files := testproject.Files{
		"agents/rules.abl": "GUARDRAILS:\n  harm:\n    kind: input\n    provider: openai_moderation\n    action: block\n",
	}.Paid("paid", "breaker: {reset_ms: 600000}")
	for _, step := range []struct {
		probed           fake.Fault
		report           string
		definition, rule string
	}{
		{fake.Rejected, `"healthy":false`, "circuit_open", "failed: circuit_open"},
		{fake.Healthy, `"healthy":true`, "provider", "provider"},
	} {
		openai.Set(step.probed)
		if report := testaws.Must(startInstance(t, files).CheckHealth(t.Context(), nil))(t); !strings.Contains(string(report), step.report) {
			t.Errorf("the report is %s", report)
		}
		openai.Set(fake.Healthy)
		other := startInstance(t, files)
		other.want(t, "paid", "a", step.definition)
		other.want(t, "rules", "a", step.rule)
	}
}

func TestEveryShippedProviderTakesTheProbe(t *testing.T) {
	for _, server := range []*fake.Server{fake.OpenAI(), fake.Azure(), fake.Bedrock(), fake.Google(), fake.Lakera(), fake.Anthropic()} {
		server.Use(t)
	}
	i := startInstance(t, testproject.Files{
		"agents/rules.abl": "GUARDRAILS:\n  legal:\n    kind: output\n    llm_check: Is it legal advice?\n    action: block\n",
	})
	var ids []string
	for _, d := range i.Definitions() {
		ids = append(ids, d.ID)
	}
	report := health.Probe(t.Context(), i.Targets(ids...))
	for _, probe := range report.Probes {
		if probe.Status != health.Healthy {
			t.Errorf("got %+v", probe)
		}
	}
	if len(report.Probes) < 10 {
		t.Errorf("there were only the probes %+v", report.Probes)
	}
}

func TestOnlyWhatIsInUseIsProbed(t *testing.T) {
	t.Setenv("HANDRAIL_FUNCTION_BEDROCK", "bedrock")
	t.Setenv("HANDRAIL_FUNCTION_AZURE", "azure")
	i := startInstance(t, testproject.Files{}.Paid("paid", "").Agent("bot", "{input: [{ref: azure-prompt-shield, severity_threshold: 5, on_fail: block}]}"))
	testaws.Must(i.Guardrail("google-moderation"))(t) // as any caller may ask for
	var names []string
	for _, target := range i.Targets() {
		names = append(names, target.Name)
	}
	if got := fmt.Sprint(names); got != "[guardrail/azure-prompt-shield guardrail/bedrock-moderation guardrail/paid]" {
		t.Errorf("the targets are %s", got)
	}
}
