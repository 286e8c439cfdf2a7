package server_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"testing"

	"handrail/internal/testenv"
	"handrail/internal/testproject"
	"handrail/internal/testupstream"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/project"
	"handrail/shared/server"
	"handrail/shared/telemetry"
)

func TestMain(m *testing.M) { testenv.Main(m) }

type object = map[string]any

func rule(name, kind, properties string) string {
	return fmt.Sprintf("  %s:\n    kind: %s\n    %s\n", name, kind, strings.ReplaceAll(properties, "; ", "\n    "))
}

func files() testproject.Files {
	const deny = "[{ref: deny-words, severity_threshold: 5, on_fail: block, message: Not that word.}]"
	const noBluefin = `check: '!content.contains("bluefin")'; `
	f := testproject.Files{}.
		Builtin("deny-words", guardrail.Score, "{check: regex, words: [redkite]}").
		Builtin("pii-mask", guardrail.Transform, "{check: pii, operator: reversible}").
		Agent("denies", fmt.Sprintf("{input: %s, tool_input: %[1]s, tool_output: %[1]s, output: %[1]s}", deny)).
		Agent("per-tool", "{tool_calls: {send_mail: "+deny+"}}").
		Agent("masks", "{input: [{ref: pii-mask, on_fail: apply}], output: [{ref: pii-restore, on_fail: apply}]}").
		Agent("restores-tools", "{input: [{ref: pii-mask, on_fail: apply}], tool_input: [{ref: pii-restore, on_fail: apply}]}").
		Builtin("origin-note", guardrail.Enrich, "{check: disclaimer, text: ' (From the web.)'}").
		Agent("annotates", "{input: [{ref: origin-note, on_fail: skip}]}").
		Agent("enriches", "{output: [{ref: disclaimer, on_fail: skip}]}")
	f["agents/observes.agent.md"] = "---\nagent_id: observes\nx-handrail: {monitor: true}\nguardrails: {output: [{ref: pii-scan-lite, on_fail: apply}]}\n---\n"
	const masks = "{ref: pii-mask-agent, on_fail: apply}"
	for id, front := range map[string]string{
		"support": `guardrails: {input: [` + masks + `, {ref: deny-words, severity_threshold: 5, on_fail: block}]}
x-handrail:
  conversation: {note_text: Copy markers., origins: [{tool: send_mail, argument: to, from: [contacts]}]}
  tools: {deny: [delete_*]}
  rules:
    big_refund: {kind: tool_input, check: 'tool == "refund" && args.amount > 100', action: escalate}
    no_force: {kind: tool_input, check: 'tool != "deploy" || args.force != true', action: block}`,
		"moderated-agent": "x-handrail: {conversation: true}\nguardrails: {input: [" + masks + ", {ref: strict, severity_threshold: 5, on_fail: block}]," +
			" output: [{ref: strict, severity_threshold: 5, on_fail: block}]}",
		"watches": `x-handrail: {conversation: true, monitor: true}
guardrails:
  input: [` + masks + `, {ref: prompt-injection, severity_threshold: 5, on_fail: block}]
  tool_output: [{ref: planted-passages, severity_threshold: 5, on_fail: block, x-handrail: {cut: true}}]`,
	} {
		f["agents/"+id+".agent.md"] = "---\nagent_id: " + id + "\n" + front + "\n---\n"
	}
	f["guardrails/strict.guardrail.md"] = `---
{spec_version: "1.2", guardrail_id: strict, version: 1.0.0, status: active, meta: {name: strict},
 behaviour: {result_type: score, content_types: [text]}, invocation: {timeout_ms: 5000}, x-handrail: {accept: [no-fallback]},
 transport: {type: lambda, provider: aws, function_id: "handrail:openai", credentials: {scheme: iam-role}}}
---
`
	f["providers/llm.provider.yaml"] = "adapter: anthropic\nretry: {maxAttempts: 1}"
	f["agents/classifies.json"] = `{"config": {"guardrail": {"enabled": true, "required": true, "providerId": "llm",
		"categories": [{"name": "law"}, {"name": "tax", "scope": "output", "fallbackResponse": "No tax."}]}}}`
	for id, rules := range map[string]string{
		"reasks":    rule("no_fish", "output", noBluefin+"action: reask; max_reasks: 2; message: Leave the fish out."),
		"whole":     rule("no_fish", "output", noBluefin+"action: block; message: No fish."),
		"streams":   rule("no_fish", "output", noBluefin+"action: block; message: No fish.; streaming: true; streaming_interval: sentence"),
		"signs-off": rule("polite", "output", `check: 'response.endsWith("Bye.")'; action: block`),
		"truncates": rule("short", "output", "check: length(response) <= 10; action: fix; fix_strategy: truncate"),
		"escalates": rule("ask_first", "both", noBluefin+"action: escalate"),
		"moderated": rule("moderation", "both", "provider: openai_moderation; action: block; message: Be kind."),
		"redacts-then-moderates": rule("no_ssn", "input", "check: not_contains_ssn(input); action: redact") +
			rule("moderation", "input", "provider: openai_moderation; category: hate; action: block; message: Be kind."),
	} {
		f["agents/"+id+".abl"] = "GUARDRAILS:\n" + rules
	}
	return f
}

// site is a running server and its upstream.
type site struct {
	testing.TB
	url      string
	handler  http.Handler
	upstream *testupstream.Server
	log      lockedBuffer
}

type lockedBuffer struct {
	sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.text.Write(p)
}

func (b *lockedBuffer) String() string {
	b.Lock()
	defer b.Unlock()
	return b.text.String()
}

func loadEngine(tb testing.TB, f testproject.Files) *engine.Engine {
	tb.Helper()
	p, diagnostics := project.Load(project.Options{Dir: f.Write(tb, tb.TempDir()), Local: true})
	if p == nil {
		tb.Fatal(diagnostics)
	}
	e, err := p.Engine()
	if err != nil {
		tb.Fatal(err)
	}
	return e
}

func open(tb testing.TB, change ...func(*server.Config)) *site {
	tb.Helper()
	tb.Setenv("HANDRAIL_MASK_KEY", "a mask key for tests only")
	e := loadEngine(tb, files())
	s := &site{TB: tb, upstream: testupstream.Start(tb)}
	config := server.Config{
		Engine: func() *engine.Engine { return e }, Secrets: guardrail.EnvSecrets{},
		Observer: telemetry.Log(&s.log), Loopback: true, Upstream: s.upstream.URL,
	}
	for _, apply := range change {
		apply(&config)
	}
	handler, err := server.New(config)
	if err != nil {
		tb.Fatal(err)
	}
	running := httptest.NewServer(handler)
	tb.Cleanup(running.Close)
	tb.Cleanup(s.upstream.Resume)
	s.url, s.handler = running.URL, handler
	return s
}

type answer struct {
	status int
	header http.Header
	body   string
}

// start sends a request, which is "METHOD path". headers are names and values in turn.
func (s *site) start(request string, body any, headers ...string) *http.Response {
	s.Helper()
	text, isText := body.(string)
	if !isText {
		text = encode(body)
	}
	method, path, _ := strings.Cut(request, " ")
	r, err := http.NewRequestWithContext(s.Context(), method, s.url+path, strings.NewReader(text))
	if err != nil {
		s.Fatal(err)
	}
	for i := 0; i < len(headers); i += 2 {
		if r.Header.Set(headers[i], headers[i+1]); headers[i] == "Host" {
			r.Host = headers[i+1]
		}
	}
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		s.Fatal(err)
	}
	return response
}

func (s *site) send(request string, body any, headers ...string) answer {
	s.Helper()
	response := s.start(request, body, headers...)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	if err != nil {
		s.Fatal(err)
	}
	return answer{response.StatusCode, response.Header, string(data)}
}

// sentUpstream returns the last request's body, or "" if there was none.
func (s *site) sentUpstream() string {
	requests := s.upstream.Requests()
	if len(requests) == 0 {
		return ""
	}
	return requests[len(requests)-1].Body
}

func (a answer) at(path string) string { return valueAt(a.body, path) }

// valueAt returns the string at a dotted path in some JSON, or the JSON of any other value.
func valueAt(data, path string) string {
	var value any
	if json.Unmarshal([]byte(data), &value) != nil {
		return "not JSON: " + data
	}
	for step := range strings.SplitSeq(path, ".") {
		if list, isList := value.([]any); isList {
			value = nil
			if i, _ := strconv.Atoi(step); i < len(list) {
				value = list[i]
			}
		} else {
			members, _ := value.(object)
			value = members[step]
		}
	}
	if text, isText := value.(string); isText {
		return text
	}
	return encode(value)
}

func encode(value any) string {
	data, _ := json.Marshal(value)
	return string(data)
}

func expect[T comparable](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if got != want {
		tb.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

func expectNone(tb testing.TB, what, text string, unwanted ...string) {
	tb.Helper()
	for _, value := range unwanted {
		if strings.Contains(text, value) {
			tb.Errorf("%s holds %q: %s", what, value, text)
		}
	}
}

func expectError(tb testing.TB, what string, got answer, status int, code string) {
	tb.Helper()
	if got.status != status || got.at("error.code") != code {
		tb.Errorf("%s: got %d %.300s, want %d %s", what, got.status, got.body, status, code)
	}
}
