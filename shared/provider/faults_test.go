package provider_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"handrail/internal/fake"
	"handrail/internal/testenv"
	"handrail/shared/guardrail"
	"handrail/shared/project"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// A subject is a provider in one of its modes. In options, URL and KEY stand for its server's.
type subject struct {
	name, backend string
	start         func() *fake.Server
	resultType    guardrail.ResultType
	options       string
}

func subjects() []subject {
	const applies = "guardrail_id: " + fake.BedrockGuardrail
	return []subject{
		{"openai", "openai", fake.OpenAI, guardrail.Score, "endpoint: URL, KEY"},
		{"azure", "azure", fake.Azure, guardrail.Score, "endpoint: URL, KEY"},
		{"azure-shield", "azure", fake.Azure, guardrail.Score, "endpoint: URL, KEY, categories: [prompt_injection]"},
		{"bedrock-apply", "bedrock", fake.Bedrock, guardrail.Score, "endpoint: URL, moderation: true, " + applies},
		{"bedrock-apply-mask", "bedrock", fake.Bedrock, guardrail.Transform, "endpoint: URL, " + applies},
		{"bedrock-checks", "bedrock", fake.Bedrock, guardrail.Score, "endpoint: URL"},
		{"bedrock-checks-mask", "bedrock", fake.Bedrock, guardrail.Transform, "endpoint: URL"},
		{"google", "google", fake.Google, guardrail.Score, "endpoint: URL, KEY"},
		{"lakera", "lakera", fake.Lakera, guardrail.Score, "endpoint: URL, KEY"},
		{"judge-anthropic", "judge", fake.Anthropic, guardrail.Score, "endpoint: URL, KEY"},
		{"judge-openai", "judge", fake.OpenAI, guardrail.Score, "endpoint: URL, KEY, api: openai, model: m"},
		{"judge-bedrock", "judge", fake.Bedrock, guardrail.Score, "endpoint: URL, api: bedrock, model: m"},
		{"http", "http", fake.Classifier, guardrail.Score, "endpoint: URL/classify, KEY, score_path: score"},
		{"webhook", "webhook", fake.Webhook, guardrail.Score, "endpoint: URL, KEY"},
	}
}

type policy string

const (
	fallbackOn  policy = "fallback-on"
	fallbackOff policy = "fallback-off"
	failOpen    policy = "fail-open"

	maxAttempts = 3
	checkedText = "Plan my week, redkite: ivo.brandt@example.net"
)

func (s subject) definition(p policy, fault fake.Fault, server *fake.Server, keySetting string) string {
	// Only a hang waits for the timeout, so every other row can have a long one.
	timeout, severity, fallback, accept := 30_000, 10, "{enabled: false}", "accept: [no-fallback], "
	if fault == fake.Hang {
		timeout = 1500
	}
	switch p {
	case fallbackOn:
		id := map[guardrail.ResultType]string{guardrail.Score: "secrets-detect", guardrail.Transform: "pii-scan-lite"}[s.resultType]
		fallback, accept = "{enabled: true, fallback_guardrail_id: "+id+"}", ""
	case failOpen:
		severity, accept = 0, "accept: [no-fallback, fail-open], "
	}
	options := strings.NewReplacer("URL", server.URL, "KEY", "key: {source: env, name: "+keySetting+"}").Replace(s.options)
	return fmt.Sprintf(`---
spec_version: "1.2"
guardrail_id: subject
version: 1.0.0
status: active
meta: {name: Subject}
behaviour: {result_type: %s, content_types: [text]}
transport: {type: lambda, provider: aws, function_id: "handrail:%s", credentials: {scheme: iam-role}}
invocation:
  timeout_ms: %d
  on_timeout: {severity: %d}
  on_provider_error: {severity: %[4]d}
  retry_policy: {max_attempts: %d, backoff_ms: 1}
fallback: %s
x-handrail: {%s%s}
---
`, s.resultType, s.backend, timeout, severity, maxAttempts, fallback, accept, options)
}

// invoke runs the subject through the engine, as an orchestrator would.
func (s subject) invoke(t *testing.T, p policy, fault fake.Fault, server *fake.Server) guardrail.Result {
	keySetting := strings.ToUpper(strings.ReplaceAll(server.Key, "-", "_"))
	// Not t.Setenv, which rules out parallel tests: the name is this server's alone.
	if err := os.Setenv(keySetting, server.Key); err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	path := filepath.Join(dir, "guardrails", "subject.guardrail.md")
	if err := os.Mkdir(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(s.definition(p, fault, server, keySetting)), 0o644); err != nil {
		t.Fatal(err)
	}
	loaded, diagnostics := project.Load(project.Options{Dir: dir, Local: true})
	if loaded == nil {
		t.Fatal(diagnostics.Err())
	}
	engine, err := loaded.Engine()
	if err != nil {
		t.Fatal(err)
	}
	content, _ := guardrail.TextContent(checkedText)
	result, err := engine.Invoke(t.Context(), "subject", guardrail.Request{Content: content, Position: guardrail.Input})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestEveryProviderUnderEveryFault(t *testing.T) {
	calls := map[fake.Fault]int{
		fake.Healthy: 1, fake.EmptyObject: 1, fake.Rejected: 1, fake.Hang: 1,
		fake.HTML: maxAttempts, fake.HalfBody: maxAttempts, fake.Throttled: maxAttempts, fake.ServerError: maxAttempts, fake.Dropped: maxAttempts,
	}
	for _, fault := range append([]fake.Fault{fake.Healthy}, fake.Faults()...) {
		// Rows mostly wait, so they run side by side however few the cores.
		var rows sync.WaitGroup
		for _, s := range subjects() {
			for _, p := range []policy{fallbackOn, fallbackOff, failOpen} {
				rows.Go(func() {
					t.Run(fmt.Sprint(s.name, "/", fault, "/", p), func(t *testing.T) {
						server := s.start().Own(t)
						server.Set(fault)
						server.SetRetryAfter("0.002")
						result := s.invoke(t, p, fault, server)
						if server.Calls() != calls[fault] {
							t.Errorf("made %d calls, want %d", server.Calls(), calls[fault])
						}
						s.assert(t, p, fault, result)
						if answer, _ := result.Encode(); fault != fake.Healthy && s.resultType == guardrail.Score && strings.Contains(string(answer), "redkite") ||
							strings.Contains(string(answer), "brandt") || strings.Contains(string(answer), server.Key) {
							t.Errorf("the answer leaks: %s", answer)
						}
					})
				})
			}
		}
		rows.Wait()
	}
}

func (s subject) assert(t *testing.T, p policy, fault fake.Fault, result guardrail.Result) {
	reason := guardrail.FailureProvider
	if fault == fake.Hang {
		reason = guardrail.FailureTimeout
	}
	if fault != fake.Healthy && p != fallbackOn {
		severity := map[policy]int{fallbackOff: 10, failOpen: 0}[p]
		if result.Failure == nil || result.Failure.Kind != reason || result.Fallback != nil || result.Severity != severity || !result.Content.IsZero() {
			t.Errorf("got %+v with %+v, want severity %d marked %s", result, result.Failure, severity, reason)
		}
		return
	}
	if fellBack := result.Fallback != nil && *result.Fallback == (guardrail.Fallback{From: "subject", Reason: reason}); fellBack == (fault == fake.Healthy) {
		t.Errorf("the fallback is marked %+v", result.Fallback)
	}
	if result.Failure != nil || result.Severity != 0 || s.resultType == guardrail.Transform && !strings.Contains(result.Content.JSON(), "EMAIL") {
		t.Errorf("got %+v with %+v, want a clean score or masked text", result, result.Failure)
	}
}

func TestEveryProviderRecoversWithinItsAttempts(t *testing.T) {
	for _, s := range subjects() {
		server := s.start().Own(t)
		server.Next(fake.Dropped, fake.ServerError)
		s.assert(t, fallbackOn, fake.Healthy, s.invoke(t, fallbackOn, fake.Healthy, server))
		if server.Calls() != maxAttempts {
			t.Errorf("%s made %d calls", s.name, server.Calls())
		}
	}
}

func TestARetryAfterBeyondTheBudgetFallsBackAtOnce(t *testing.T) {
	for _, s := range subjects() {
		server := s.start().Own(t)
		server.Set(fake.Throttled)
		server.SetRetryAfter("60")
		s.assert(t, fallbackOn, fake.Throttled, s.invoke(t, fallbackOn, fake.Throttled, server))
		if server.Calls() != 1 {
			t.Errorf("%s made %d calls", s.name, server.Calls())
		}
	}
}
