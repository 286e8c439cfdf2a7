package server_test

import (
	"fmt"
	"strings"
	"testing"

	"handrail/internal/fake"
)

const (
	liteLLM     = "POST /beta/litellm_basic_guardrail_api"
	portkey     = "POST /v1/portkey/webhook"
	moderations = "POST /v1/moderations"
)

// The requests are in the shape that LiteLLM's source sends.
func TestLiteLLM(t *testing.T) {
	s := open(t)
	const (
		nulls   = `"request_data": {}, "images": null, "tools": null, "litellm_call_id": "call-7", "model": null`
		call    = `{"id": "c1", "type": "function", "function": {"name": "send_mail", "arguments": "{\"to\":\"ivo.brandt@example.net\"}"}}`
		history = `"texts": [], "tool_calls": [` + call + `], "structured_messages": [{"role": "assistant", "tool_calls": [` + call + `]}]`
		blocked = `{"action":"BLOCKED","blocked_reason":"`
	)
	for _, tc := range []struct{ name, agent, side, fields, want string }{
		{"clean", "default", "request", `"texts": ["Plan my week"], "structured_messages": null`, `{"action":"NONE"}`},
		{"nothing", "default", "response", `"texts": null`, `{"action":"NONE"}`},
		{"masked by index", "default", "response", `"texts": ["", "To ana@example.com", "Bye"]`, `{"action":"GUARDRAIL_INTERVENED","texts":["","To [EMAIL]","Bye"]}`},
		{"texts beside their messages", "default", "request", `"texts": ["Hi", "SSN 536-81-4402", "To ana@example.com"],
			"structured_messages": [{"role": "user", "content": [` + image + `, {"type": "text", "text": "Hi"}]}, {"role": "tool", "content": "SSN 536-81-4402"}]`,
			`{"action":"GUARDRAIL_INTERVENED","texts":["Hi","SSN [SSN]","To [EMAIL]"]}`},
		{"an earlier turn", "denies", "request", `"texts": ["Describe redkite", "Go on"]`, blocked + `Not that word."}`},
		{"a result at its position", "per-tool", "request", `"texts": ["redkite"], "structured_messages": [` + mailCall + `, {"role": "tool", "tool_call_id": "c1", "content": "redkite"}]`,
			blocked + `Not that word."}`},
		{"arguments in the history", "default", "request", history, blocked + "A tool call"},
		{"arguments in an answer", "default", "response", `"tool_calls": [` + call + `]`, blocked + "A tool call"},
		{"a message that texts lacks", "default", "request", `"texts": [], "structured_messages": [` + user("To ana@example.com") + `]`, blocked + "A tool call"},
		{"a reask", "reasks", "response", `"texts": ["bluefin"]`, blocked + `This content was blocked."}`},
		{"an unknown agent", "nobody", "request", `"texts": ["Hi"]`, blocked + "Handrail could not check this: unknown agent"},
		{"an agent that a client could change", "default", "request", `"additional_provider_specific_params": {"agent_id": "enriches"}`, blocked + "Handrail could not"},
		{"an unknown side", "default", "sideways", `"texts": ["Hi"]`, blocked + "Handrail could not"},
		{"unreadable texts", "default", "request", `"texts": "Hi"`, blocked + "Handrail could not"},
		{"an unreadable text", "default", "request", `"texts": [{"text": "Hi"}]`, blocked + "Handrail could not"},
	} {
		got := s.send(liteLLM, fmt.Sprintf(`{"input_type": %q, %s, %s}`, tc.side, nulls, tc.fields), "X-Handrail-Agent", tc.agent)
		if verdict, _, reported := strings.Cut(got.body, `,"handrail":`); reported {
			got.body = verdict + "}"
		}
		if got.status != 200 || !strings.HasPrefix(got.body, tc.want) {
			t.Errorf("%s: got %d %s\nwant %s", tc.name, got.status, got.body, tc.want)
		}
	}
	rewritten := s.send(liteLLM, `{"input_type": "request", `+history+`}`, "X-Handrail-Rewrite-Messages", "true")
	expect(t, "rewritten messages", rewritten.at("structured_messages.0.tool_calls.0.function.arguments"), `{"to":"[EMAIL]"}`)
	expect(t, "the call's id in the log", strings.Contains(s.log.String(), `"run_id":"call-7"`), true)
}

func hook(side, body string) string {
	event := map[string]string{"request": "beforeRequestHook", "response": "afterRequestHook"}[side]
	return fmt.Sprintf(`{"eventType": %q, %q: {"text": "Go on", "json": %s}}`, event, side, body)
}

func TestPortkeyMasksEveryFormat(t *testing.T) {
	s := open(t)
	for _, tc := range []struct{ side, body string }{
		{"request", `{"model":"m","messages":[{"role":"user","content":"To #"},{"role":"user","content":"Go on"}],"seed":12345678901234567890}`},
		{"request", `{"prompt":["One","To #"]}`},
		{"request", `{"input":"To #"}`},
		{"request", `{"input":[{"role":"user","content":[{"type":"input_text","text":"I am #"}]},{"type":"function_call","call_id":"c","name":"f","arguments":"{\"to\":\"#\"}"},{"type":"function_call_output","call_id":"c","output":"To #"}]}`},
		{"request", `{"system":[{"type":"text","text":"For #"}],"messages":[{"role":"assistant","content":[{"type":"tool_use","id":"t","name":"f","input":{"to":"#"}}]}]}`},
		{"response", `{"choices":[{"message":{"content":"Hello"}},{"message":{"content":"To #"}}]}`},
		{"response", `{"choices":[{"text":"To #"}]}`},
		{"response", `{"type":"message","content":[{"type":"text","text":"To #"},{"type":"tool_use","id":"t","name":"f","input":{"to":"#"}}]}`},
	} {
		got := s.send(portkey, hook(tc.side, strings.ReplaceAll(tc.body, "#", "lena.ruiz@example.com")))
		expect(t, tc.body, got.body, fmt.Sprintf(`{"verdict":true,"data":{"decision":"allow","breached":[],"warnings":[],"unchecked":[],"changes":{"EMAIL":%d}},"transformedData":{%q:{"json":%s}}}`,
			strings.Count(tc.body, "#"), tc.side, strings.ReplaceAll(tc.body, "#", "[EMAIL]")))
	}
	expect(t, "a clean request", s.send(portkey, hook("request", `{"prompt": "Hello"}`)).at("transformedData"), "null")
}

func TestPortkeyFailsClosed(t *testing.T) {
	fake.OpenAI().Use(t).Set(fake.Hang)
	s := open(t)
	for _, tc := range []struct{ query, body string }{
		{"?agent_id=denies", hook("request", `{"messages": [`+user("Describe redkite")+`,`+user("Go on")+`]}`)},
		{"?agent_id=moderated&timeout_ms=200", hook("request", `{"prompt": "Hello"}`)},
		{"?agent_id=nobody", hook("request", `{"prompt": "Hello"}`)},
		{"?timeout_ms=soon", hook("request", `{"prompt": "Hello"}`)},
		{"", hook("request", `{"contents": [{"parts": [{"text": "Hello"}]}]}`)},
		{"", hook("request", `{"input": [1, 2, 3]}`)},
		{"", hook("response", `null`)},
		{"", hook("response", `{"output": "Hello"}`)},
		{"", hook("response", `{"choices": [{"delta": {"content": "Hello"}}]}`)},
		{"", `{"eventType": "other"}`},
		{"", `{`},
	} {
		got := s.send(portkey+tc.query, tc.body)
		expect(t, tc.query+tc.body, fmt.Sprint(got.status, " ", got.at("verdict")), "200 false")
	}
}

func TestModerations(t *testing.T) {
	provider := fake.OpenAI().Use(t)
	s := open(t)
	got := s.send(moderations, object{"model": "omni-moderation-latest", "input": []string{"Plan my week", "", "You are a worthless idiot and everyone hates you."}})
	expect(t, "the default", got.at("model"), "toxicity-lite")
	expect(t, "the flags", got.at("results.0.flagged")+got.at("results.1.flagged")+got.at("results.2.flagged"), "falsefalsetrue")
	for _, category := range []string{
		"harassment", "harassment/threatening", "hate", "hate/threatening", "illicit", "illicit/violent", "self-harm",
		"self-harm/instructions", "self-harm/intent", "sexual", "sexual/minors", "violence", "violence/graphic",
	} {
		expect(t, category, got.at("results.0.categories."+category)+got.at("results.0.category_applied_input_types."+category), `false["text"]`)
	}
	expect(t, "another guardrail", s.send(moderations, object{"model": "pii-detect", "input": "SSN 536-81-4402"}).at("results.0.categories.pii"), "true")

	parts := `[{"type": "text", "text": "` + fake.Marker("self_harm") + `"}, ` + image + `]`
	remote := s.send(moderations, `{"model": "openai-moderation", "input": `+parts+`}`)
	expect(t, "parts", remote.at("results.0.categories.self-harm")+remote.at("results.0.category_applied_input_types.violence")+remote.at("results.1"), `true["text","image"]null`)

	provider.Answer(500, "<html>")
	expectError(t, "a failure", s.send(moderations, `{"model": "openai-moderation", "input": [`+image+`]}`), 502, "check_failed")
	expectError(t, "an unknown model", s.send(moderations, object{"model": "toxicity-light", "input": "Hi"}), 404, "unknown_guardrail")
	for _, body := range []string{`{"input": ` + parts + `}`, `{"model": "pii-scan-lite", "input": "Hi"}`, `{}`, `{"input": []}`, `{"input": ["Hi", 5]}`, `{"input": [{"type": "audio"}]}`} {
		expectError(t, body, s.send(moderations, body), 400, "invalid_request")
	}
}
