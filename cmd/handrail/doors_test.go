package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"handrail/internal/fake"
	"handrail/internal/jsontree"
	"handrail/internal/testproject"
	"handrail/internal/testupstream"
	"handrail/shared/engine"
	"handrail/shared/function"
	"handrail/shared/guardrail"
	"handrail/shared/project"
	"handrail/shared/server"
	"handrail/shared/telemetry"
)

// These tests are here because this is the one package that can reach every door, the command line included.

type object = map[string]any

// probe is what a door is given: a text, and perhaps an image, at the position input or output of the agent "bot".
type probe struct {
	position, text string
	image          bool
}

// series returns probes that end in p. They differ, so that no cache answers for the provider.
func (p probe) series(count int) (probes []probe) {
	for i := count - 1; i >= 0; i-- {
		probes = append(probes, probe{p.position, p.text + strings.Repeat("?", i), p.image})
	}
	return probes
}

func (p probe) parts() any {
	if !p.image {
		return p.text
	}
	return []object{{"type": "text", "text": p.text}, {"type": "image_url", "image_url": object{"url": "data:image/png;base64,iVBORw0KGgo="}}}
}

func (p probe) request(asMessages bool) string {
	request := object{"agent_id": "bot", "position": p.position, "content": p.parts()}
	if asMessages {
		delete(request, "content")
		request["messages"] = []object{{"role": map[string]string{"input": "user", "output": "assistant"}[p.position], "content": p.parts()}}
	}
	return encode(request)
}

func encode(value any) string { return string(jsontree.Of(value).JSON()) }

// doors is one project behind each way in.
type doors struct {
	*testing.T
	dir    string
	engine *engine.Engine
	http   http.Handler
}

func openDoors(t *testing.T, files testproject.Files, upstream string) doors {
	d := doors{T: t, dir: files.Write(t, t.TempDir())}
	p, diagnostics := project.Load(project.Options{Dir: d.dir, Local: true})
	if p == nil {
		t.Fatal(diagnostics)
	}
	var err error
	if d.engine, err = p.Engine(); err == nil {
		d.http, err = server.New(server.Config{Engine: func() *engine.Engine { return d.engine }, Loopback: true, Upstream: upstream, Agent: "bot"})
	}
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func (d doors) post(path string, body any) string {
	text, isText := body.(string)
	if !isText {
		text = encode(body)
	}
	w := httptest.NewRecorder()
	d.http.ServeHTTP(w, httptest.NewRequestWithContext(d.Context(), http.MethodPost, "http://localhost"+path, strings.NewReader(text)))
	return w.Body.String()
}

func (d doors) lambda(request string) string {
	answer, err := function.Orchestrator(d.engine, telemetry.Log(io.Discard))(d.Context(), []byte(request))
	if err != nil {
		d.Fatal(err)
	}
	return string(answer)
}

// chat has the other side of the exchange say something that no rule minds.
func (p probe) chat(streamed bool) object {
	if p.position == "input" {
		return object{"model": "say:Yes.", "stream": streamed, "messages": []object{{"role": "user", "content": p.parts()}}}
	}
	return object{"model": "say:" + p.text, "stream": streamed, "messages": []object{{"role": "user", "content": "Yes."}}}
}

// reportIn returns the last value at key in the events of a stream.
func reportIn(stream string, keys ...string) (report string) {
	for line := range strings.Lines(stream) {
		value := jsontree.Trusted(line[max(0, strings.IndexAny(line, "{[")):])
		if value.Kind() == '[' && len(value.Items()) > 0 {
			value = value.Items()[0]
		}
		for _, key := range keys {
			if found := value.Get(key); found.Get("decision") != nil {
				report = found.Raw()
			}
		}
	}
	return report
}

// aiSDK stands in a verdict for the report that this route leaves out when it has nothing to say.
func (d doors) aiSDK(p probe, query string) string {
	chat := p.chat(true)
	parts := []object{{"type": "text", "text": map[string]string{"input": p.text, "output": "Yes."}[p.position]}}
	if p.image {
		parts = append(parts, object{"type": "file", "mediaType": "image/png", "url": "data:image/png;base64,iVBORw0KGgo="})
	}
	got := d.post("/v1/ai-sdk/chat"+query, object{"model": chat["model"], "messages": []object{{"role": "user", "parts": parts}}})
	verdict := map[bool]string{true: "block", false: "allow"}[strings.Contains(got, "fallbackResponse")]
	return cmp.Or(reportIn(got, "data", "handrail"), `{"decision":"`+verdict+`"}`)
}

// inPieces sends the text a word at a time, and the whole of it at the end only if the stream asks for that.
func (d doors) inPieces(p probe) (answer string) {
	request := object{"position": p.position}
	for _, delta := range append(strings.SplitAfter(p.text, " "), "") {
		last := jsontree.Trusted(answer)
		if request["delta"], request["state"], request["final"] = delta, last.Get("state"), false; answer != "" && last.Get("state") == nil {
			return answer
		}
		answer = d.post("/v1/stream", request)
	}
	last := jsontree.Trusted(answer)
	if request["state"], request["final"] = last.Get("state"), true; last.Get("state") == nil {
		return answer
	}
	if last.Get("needs_text").Kind() == 't' {
		request["text"] = p.text
	}
	return d.post("/v1/stream", request)
}

// each maps a door's name to what sends a probe through it some times, and returns the last report.
func (d doors) each() map[string]func(p probe, times int) string {
	all := map[string]func(probe, int) string{}
	for name, once := range map[string]func(probe) string{
		"lambda":           func(p probe) string { return d.lambda(p.request(false)) },
		"lambda, messages": func(p probe) string { return d.lambda(p.request(true)) },
		"check":            func(p probe) string { return d.post("/v1/check", p.request(false)) },
		"check, messages":  func(p probe) string { return d.post("/v1/check", p.request(true)) },
		"stream":           d.inPieces,
		"chat":             func(p probe) string { return reportIn(d.post("/v1/chat/completions", p.chat(false)), "handrail") },
		"chat, streamed":   func(p probe) string { return reportIn(d.post("/v1/chat/completions", p.chat(true)), "handrail") },
		"ai sdk":           func(p probe) string { return d.aiSDK(p, "") },
		"ai sdk 4":         func(p probe) string { return d.aiSDK(p, "?version=4") },
		"litellm": func(p probe) string {
			body := object{"input_type": map[string]string{"input": "request", "output": "response"}[p.position], "texts": []string{p.text}}
			if p.image {
				body["images"] = []string{"iVBORw0KGgo="}
			}
			return reportIn(d.post("/beta/litellm_basic_guardrail_api", body), "handrail")
		},
		"portkey": func(p probe) string {
			body := object{"eventType": "beforeRequestHook", "request": object{"json": p.chat(false)}}
			if p.position == "output" {
				body = object{"eventType": "afterRequestHook", "response": object{"json": object{"choices": []object{{"text": p.text}}}}}
			}
			return reportIn(d.post("/v1/portkey/webhook", body), "data")
		},
	} {
		all[name] = func(p probe, times int) (report string) {
			for _, each := range p.series(times) {
				report = once(each)
			}
			return report
		}
	}
	for name, asMessages := range map[string]bool{"cli": false, "cli, messages": true} {
		all[name] = func(p probe, times int) string {
			var requests strings.Builder
			for _, each := range p.series(times) {
				requests.WriteString(each.request(asMessages) + "\n")
			}
			out := handrail(d.T, requests.String(), "check", "--jsonl", "--local", "--dir", d.dir).stdout
			lines := strings.Split(strings.TrimSpace(out), "\n")
			return lines[len(lines)-1]
		}
	}
	return all
}

type told struct {
	Decision  string
	Unchecked []engine.Unchecked
	Changes   map[string]int
}

func readReport(t interface{ Fatalf(string, ...any) }, door, report string) (r told) {
	if err := json.Unmarshal([]byte(report), &r); err != nil || r.Decision == "" {
		t.Fatalf("%s gave no report: %q", door, report)
	}
	return r
}

// failingOpen returns, for each format, an agent that lets content pass when its provider fails. Only a report can then show it.
func failingOpen(fault string) map[string]testproject.Files {
	timeout, budget, breaker := 5000, 1000, 1000
	switch fault {
	case "timeout":
		timeout = 30
	case "budget_spent":
		budget = 1
	case "circuit_open":
		breaker = 1
	}
	provider := func(adapter string) string {
		return fmt.Sprintf("adapter: %s\nretry: {maxAttempts: 1}\ncircuitBreaker: {failureThreshold: %d}\n", adapter, breaker)
	}
	policy := fmt.Sprintf("active: true\nfailMode: open\ntimeouts: {modelMs: %d, llmMs: %[1]d}\nbudget: {maxEvalsPerMinute: %d}\n", timeout, budget)
	const toxicity = "{ref: toxicity-lite, severity_threshold: 10, on_fail: log}"
	const remote = "{ref: remote, severity_threshold: 5, on_fail: block}"
	// The rule of the built-in is there for the language, which a provider does not report.
	const builtin = "{name: builtin, kind: input, provider: toxicity-lite, threshold: 1, action: warn}"
	definition := fmt.Sprintf(`---
{spec_version: "1.2", guardrail_id: remote, version: 1.0.0, status: active, meta: {name: remote}, behaviour: {result_type: score, content_types: [text]},
 transport: {type: lambda, provider: aws, function_id: "handrail:openai", credentials: {scheme: iam-role}},
 invocation: {timeout_ms: %d, on_timeout: {severity: 0}, on_provider_error: {severity: 0}},
 x-handrail: {accept: [no-fallback, fail-open], breaker: {failures: %d}, budget: {max_evals_per_minute: %d}}}
---
`, timeout, breaker, budget)
	aml := "---\nagent_id: bot\nx-handrail: {conversation: %t}\nguardrails: {input: [" + remote + ", " + toxicity + "]}\n---\n"
	return map[string]testproject.Files{
		"aml":          {"guardrails/remote.guardrail.md": definition, "agents/bot.agent.md": fmt.Sprintf(aml, false)},
		"conversation": {"guardrails/remote.guardrail.md": definition, "agents/bot.agent.md": fmt.Sprintf(aml, true)},
		"abl": {
			"providers/llm.provider.yaml": provider("anthropic"), "policies/p.policy.yaml": policy,
			"agents/bot.abl": "GUARDRAILS:\n  legal:\n    kind: input\n    provider: llm\n    llm_check: Is it legal advice?\n    action: block\n" +
				"  builtin:\n    kind: input\n    provider: toxicity-lite\n    threshold: 1\n    action: warn\n",
		},
		"policy": {
			"providers/mod.provider.yaml": provider("openai_moderation"), "agents/bot.agent.md": "---\nagent_id: bot\nguardrails: {}\n---\n",
			"policies/p.policy.yaml": policy + "rules: [{kind: input, provider: mod, action: block}, " + builtin + "]\n",
		},
		"classifier": {
			"providers/llm.provider.yaml": provider("anthropic"), "policies/p.policy.yaml": policy + "rules: [" + builtin + "]\n",
			"agents/bot.json": `{"config": {"guardrail": {"enabled": true, "providerId": "llm", "categories": [{"name": "law", "scope": "input"}]}}}`,
		},
	}
}

func TestNoDoorPassesAFaultInSilence(t *testing.T) {
	const english, georgian = "When does the shop open?", "როდის იხსნება მაღაზია ხვალ დილით და რამდენ ხანს მუშაობს?"
	upstream, providers := testupstream.Start(t), []*fake.Server{fake.OpenAI().Use(t), fake.Anthropic().Use(t)}
	for _, tc := range []struct {
		reason string
		fault  fake.Fault
		probe  probe
		times  int
	}{
		{"", fake.Healthy, probe{text: english}, 1},
		{"timeout", fake.Hang, probe{text: english}, 1},
		{"provider_error", fake.HTML, probe{text: english}, 1},
		{"budget_spent", fake.Healthy, probe{text: english}, 3}, // a new minute may begin after the first
		{"circuit_open", fake.ServerError, probe{text: english}, 2},
		{"content_type", fake.Healthy, probe{text: english, image: true}, 1},
		{"language", fake.Healthy, probe{text: georgian}, 1},
	} {
		tc.probe.position = "input"
		for _, provider := range providers {
			provider.Set(tc.fault)
		}
		for format, files := range failingOpen(tc.reason) {
			for door := range (doors{}).each() {
				if door == "stream" && tc.probe.image {
					continue // it takes only text
				}
				t.Run(fmt.Sprint(cmp.Or(tc.reason, "healthy"), "/", format, "/", door), func(t *testing.T) {
					got := readReport(t, door, openDoors(t, files, upstream.URL).each()[door](tc.probe, tc.times))
					reasons := ""
					for _, entry := range got.Unchecked {
						reasons += entry.Reason + " "
					}
					if got.Decision != "allow" || !strings.Contains(reasons, tc.reason) || tc.reason == "" && reasons != "" {
						t.Errorf("got %s, with %v unchecked", got.Decision, got.Unchecked)
					}
				})
			}
		}
	}
}

func TestAllDoorsAgree(t *testing.T) {
	sites := `[{ref: secrets-redact, on_fail: apply}, {ref: pii-scan-lite, on_fail: apply}, {ref: birds, on_fail: apply},
  {ref: fish, severity_threshold: 5, on_fail: block}%s]`
	upstream := testupstream.Start(t)
	fake.OpenAI().Use(t).Set(fake.ServerError)
	words := []string{"Write", "to", "ana@example.com", "card 4012 8888 8888 1881,", "redkite", "soon.", "and", `password="plum-Harbor-7731"`, "bluefin"}
	for name, more := range map[string]string{"built-ins": "", "a failing provider": ", {ref: remote, severity_threshold: 5, on_fail: block}"} {
		for _, position := range []string{"input", "output"} {
			files := testproject.Files{"guardrails/remote.guardrail.md": failingOpen("")["aml"]["guardrails/remote.guardrail.md"]}.
				Builtin("birds", guardrail.Transform, "{check: regex, words: [redkite]}").Builtin("fish", guardrail.Score, "{check: regex, words: [bluefin]}").
				Agent("bot", fmt.Sprintf("{%s: %s}", position, fmt.Sprintf(sites, more)))
			files["guardrails/remote.guardrail.md"] = strings.ReplaceAll(files["guardrails/remote.guardrail.md"], "1000}", "1000000}")
			t.Run(name+" at "+position, func(t *testing.T) {
				each := openDoors(t, files, upstream.URL).each()
				rapid.Check(t, func(r *rapid.T) {
					p := probe{position: position, text: strings.Join(rapid.SliceOfN(rapid.SampledFrom(words), 1, 6).Draw(r, "words"), " ")}
					brief := func(door string) string {
						got := readReport(r, door, each[door](p, 1))
						for i := range got.Unchecked {
							got.Unchecked[i].Path = "" // each door's paths point into its own JSON
						}
						return fmt.Sprint(got)
					}
					want := brief("check")
					for door := range each {
						if got := brief(door); got != want {
							r.Fatalf("%s says %s, and /v1/check says %s", door, got, want)
						}
					}
				})
			})
		}
	}
}
