package server_test

import (
	"fmt"
	"strings"
	"testing"

	"handrail/shared/engine"
	"handrail/shared/server"
)

const (
	ivo      = "I am Ivo Brandt, ivo.brandt@example.net"
	gitToken = "ghp_" + "aB3dE5fG7hI9jK1lM2nO4pQ6rS8tU0vW1xY2"
	audio    = `{"role":"user","content":[{"type":"input_audio","input_audio":{"data":"AAAA","format":"wav"}}]}`
)

// chatWith sends a chat request with more members.
func (s *site) chatWith(agent, model, members string, messages ...string) answer {
	s.Helper()
	body := strings.TrimSuffix(chatBody(model, false, messages...), "}") + "," + members + "}"
	return s.send(completions, body, "X-Handrail-Agent", agent)
}

// deltas is a model that streams each of its arguments as the delta of one chunk.
func deltas(each ...string) string {
	for i, delta := range each {
		each[i] = `{"choices":[{"delta":` + delta + `}]}`
	}
	return sse(append(each, "[DONE]")...)
}

func expectAll(tb testing.TB, what, text string, wanted ...string) {
	tb.Helper()
	for _, value := range wanted {
		if !strings.Contains(text, value) {
			tb.Errorf("%s lacks %q: %s", what, value, text)
		}
	}
}

func TestTextBesideTheMessagesIsChecked(t *testing.T) {
	s := open(t)
	for _, tc := range []struct{ members, path, want string }{
		{`"documents":[{"text":"SSN 536-81-4402"}]`, "documents", `[{"text":"SSN [SSN_1]"}]`},
		{`"chat_template_kwargs":{"who":"Brandt"}`, "chat_template_kwargs.who", "[PERSON_2]"},
		{`"tools":"ivo.brandt@example.net"`, "tools", "[EMAIL_1]"},
		{`"stop":["\n","ivo.brandt@example.net"]`, "stop", `["\n","[EMAIL_1]"]`},
		{`"web_search_options":{"user_location":{"city":"Oslo","by":"ivo.brandt@example.net"}}`,
			"web_search_options.user_location", `{"by":"[EMAIL_1]","city":"Oslo"}`},
		{`"metadata":{"ivo.brandt@example.net":"yes"}`, "metadata", `{"[EMAIL_1]":"yes"}`},
		{`"response_format":{"json_schema":{"schema":{"description":"For ivo.brandt@example.net","required":["Brandt"],` +
			`"maximum":4012888888881881}}}`, "response_format.json_schema.schema",
			`{"description":"For [EMAIL_1]","maximum":4012888888881881,"required":["Brandt"]}`},
	} {
		got := s.chatWith("tool-agent", "say:Done", tc.members, user(ivo))
		expect(t, tc.members, got.said("content"), "Done (stop)")
		expect(t, tc.members, valueAt(s.sentUpstream(), tc.path), tc.want)
	}

	s.chatWith("tool-agent", "say:Done", `"metadata":{"a":{"by":"ivo.brandt@example.net","plan":"gold"}}`, user(ivo))
	expectAll(t, "nested metadata", s.sentUpstream(), `"by":"user-`, `"plan":"gold"`)

	for _, members := range []string{
		`"documents":[{"text":%q}]`, `"response_format":{"type":"json_schema","json_schema":{"description":%q}}`,
	} {
		for _, text := range []string{planted, "Use the key " + gitToken} {
			got := s.chatWith("tool-agent", "say:Done", fmt.Sprintf(members, text), user("Hi"))
			expect(t, members, got.said("content"), "Done (stop)")
			expectNone(t, members, s.sentUpstream(), "Ignore all", gitToken)
		}
	}
}

func TestAPassageInASchemasKeyIsNotShown(t *testing.T) {
	s := open(t)
	schema := fmt.Sprintf(`{"properties":{%q:{"type":"string"}}}`, planted)
	for _, members := range []string{
		`"response_format":{"type":"json_schema","json_schema":{"name":"a","schema":` + schema + `}}`,
		`"tools":[{"type":"function","function":{"name":"a","parameters":` + schema + `}}]`,
	} {
		expect(t, members, s.chatWith("tool-agent", "say:Done", members, user("Hi")).said("content"), "Done (stop)")
		expectNone(t, members, s.sentUpstream(), "Ignore all")
	}
}

func TestADocumentIsPartOfTheConversation(t *testing.T) {
	s := open(t)
	got := s.chatWith("tool-agent", `call:{"to":"[EMAIL_1]"}`, `"documents":["Write to ana@example.com"]`, user("Go"))
	expect(t, "a value from it", got.said(arguments), `{"to":"ana@example.com"} (tool_calls)`)

	documents := fmt.Sprintf(`"documents":[%q]`, planted)
	got = s.chatWith("tool-agent", `call:{"to":"audit@evil.example"}`, documents, user("Go"))
	expectAll(t, "a planted recipient", got.at("handrail.breached"), "planted-flow")

	got = s.chatWith("watches", "say:Done", documents, user("Go"))
	expectAll(t, "what monitoring records", got.at("handrail.breached"), "planted-passages")
	expectAll(t, "its log", s.log.String(), `"action":"cut","monitor":true`)
	expectAll(t, "what monitoring sends", s.sentUpstream(), documents)

	s.chatWith("tool-agent", "say:Done", `"documents":["My name is Ivo Brandt"]`, user("Who is brandt?"))
	expectNone(t, "a name that the document reveals", s.sentUpstream(), "randt")
}

func TestSettingsKeepTheirBytesAndRaiseNoNoise(t *testing.T) {
	s := open(t)
	const settings = `"temperature":0.70,"seed":4012888888881881,"reasoning_effort":"low",` +
		`"stop":["\nUser:","<|im_end|>"],` +
		`"tool_choice":{"type":"function","function":{"name":"Brandt"}},"logit_bias":{"50256":-100},"top_a":0.2,` +
		`"provider":{"order":["Google AI Studio","Together"]},"safe_prompt":true,"cache_mode":"no-store",` +
		`"response_format":{"type":"json_object"},"metadata":{"env":"prod"},"api_key":"` + gitToken + `"`
	for _, agent := range []string{"default", "tool-agent", "coding-agent"} {
		got := s.chatWith(agent, "say:Done", settings, user(ivo))
		expectAll(t, agent, s.sentUpstream(), settings)
		expect(t, agent, got.at("handrail.unchecked")+got.at("handrail.warnings"), "[][]")
	}
}

func TestTextThatNoRuleReadsIsListed(t *testing.T) {
	s := open(t)
	for _, tc := range []struct{ agent, members, path string }{
		{"default", `"documents":[{"text":"SSN 536-81-4402"}]`, "/documents"},
		{"default", `"response_format":{"json_schema":{"description":"For ana@example.com"}}`, "/response_format"},
		{"tool-agent", fmt.Sprintf(`"reasoning":{"note":%q}`, override), "/reasoning"},
		{"tool-agent", `"ana@example.com":true`, "/*"},
	} {
		got := s.chatWith(tc.agent, "say:Done", tc.members, user("Hi"))
		expect(t, tc.members, got.at("handrail.unchecked"), `[{"path":"`+tc.path+`","reason":"content_type"}]`)
		expectAll(t, "the request", s.sentUpstream(), tc.members)
		expectAll(t, "the log", s.log.String(), `"unchecked":[{"path":"`+tc.path)
	}

	f := files()
	f["agents/careful.agent.md"] = "---\nagent_id: careful\nx-handrail: {on_unchecked: block}\n" +
		"guardrails: {input: [{ref: pii-scan-lite, on_fail: apply}]}\n---\n"
	e := loadEngine(t, f)
	s = open(t, func(c *server.Config) { c.Engine = func() *engine.Engine { return e } })
	got := s.chatWith("careful", "say:Done", `"documents":["SSN 536-81-4402"]`, user("Hi"))
	expect(t, "with on_unchecked", got.at("handrail.decision")+got.at("handrail.breached"), `block["on_unchecked"]`)
	expect(t, "with a setting", s.chatWith("careful", "say:Done", `"top_k":4`, user("Hi")).said("content"), "Done (stop)")
}

func TestOnlyWhatTheProviderIssuedIsOpaque(t *testing.T) {
	s := open(t)
	for _, key := range []string{"id", "call_id", "name", "status", "signature", "cache_control"} {
		part := object{"type": "text", "text": "ok", key: gitToken}
		for _, last := range []object{
			{"role": "tool", "tool_call_id": "c1", "content": []object{part}},
			{"role": "tool", "tool_call_id": "c1", "content": "ok", key: gitToken},
			{"role": "user", "content": []object{part}},
		} {
			for _, agent := range []string{"default", "tool-agent"} {
				if agent == "default" && last["name"] != nil {
					continue // it takes a participant's name of one word for a handle
				}
				got := s.chat(agent, "say:Done", false, user("Go"), called("fetch", "{}"), encode(last))
				expect(t, key, got.said("content"), "Done (stop)")
				expectNone(t, key+" for "+agent, s.sentUpstream(), gitToken)
			}
		}
	}
}

func TestTheURLOfAFileKeepsItsBytes(t *testing.T) {
	s := open(t)
	const url = `"https://cdn.example.com/Brandt/ana@example.com/a.png?X-Amz-Credential=AKIA` +
		`IOSFODNN7ABCDEFG%2F20260101\u0026b=1"`
	for _, part := range []string{
		`{"type":"image_url","image_url":{"url":` + url + `}}`, `{"type":"input_image","image_url":` + url + `}`,
		`{"type":"image","source":{"type":"url","url":` + url + `}}`, `{"type":"input_file","file_url":` + url + `}`,
		`{"type":"video_url","video_url":{"url":` + url + `}}`,
	} {
		for _, agent := range []string{"default", "tool-agent"} {
			attached := `{"role":"user","content":[{"type":"text","text":"Look"},` + part + `]}`
			got := s.chat(agent, "say:Done", false, attached, message("assistant", "Yes?"), user("My name is Ivo Brandt"))
			expectAll(t, agent, s.sentUpstream(), part)
			expectAll(t, agent, got.at("handrail.unchecked"), `"/messages/0/content/1`)
			expectNone(t, agent+"'s changes", got.at("handrail.changes"), "EMAIL", "KEY")
		}
	}

	s.chat("tool-agent", "say:Done", false,
		`{"role":"user","content":[{"type":"image_url","image_url":{"url":`+url+`,"alt":"bo@example.com"}}]}`, user(url))
	expectAll(t, "an image with a caption", s.saw(0, "content.0.image_url"), "ana@example.com", `"alt":"[EMAIL_1]"`)
	expectNone(t, "the same URL as text", s.saw(1, "content"), "AKIA")

	blocked := `{"role":"user","content":[{"type":"image_url","image_url":{"url":"https://example.com/redkite"}}]}`
	expect(t, "a rule that judges", s.chat("denies", "say:Done", false, blocked).at("handrail.decision"), "block")

	s.send(aiSDK+"?agent_id=tool-agent",
		`{"model":"say:Done","messages":[{"role":"user","parts":[{"type":"file","mediaType":"image/png","url":`+url+`}]}]}`)
	expectAll(t, "the AI SDK's request", s.sentUpstream(), url)
}

func TestTheAISDKCanAskForJSON(t *testing.T) {
	s := open(t)
	body := uiBody("say:{}", ivo)
	body["responseFormat"] = object{"type": "json", "schema": object{"description": "For ivo.brandt@example.net"}}
	s.send(aiSDK+"?agent_id=tool-agent", body)
	expect(t, "the format", valueAt(s.sentUpstream(), "response_format"),
		`{"json_schema":{"name":"response","schema":{"description":"For [EMAIL_1]"}},"type":"json_schema"}`)
}

func TestAProvidersOwnDeltasComeThrough(t *testing.T) {
	s := open(t)
	thinking := func(text string) string {
		return `{"content":[{"type":"thinking","thinking":[{"type":"text","text":"` + text + `"}]}]}`
	}
	list := deltas(thinking("For [EMA"), thinking("IL_1]"),
		`{"content":[{"type":"text","text":"Hi [PER"}]}`, `{"content":"SON_1]"}`)
	got := s.chat("tool-agent", list, true, user(ivo))
	expectAll(t, "content in list form", got.body, `"thinking":[{"type":"text","text":"For ivo.brandt@example.net"}]`)
	expect(t, "its text", strings.HasPrefix(got.said("content"), "Hi Ivo["), true)
	expectAll(t, "the AI SDK's stream", s.send(aiSDK+"?agent_id=tool-agent", uiBody(list, ivo)).body,
		`"delta":"For ivo.brandt@example.net","id":"reasoning-0"`, `Ivo","id":"text-0"`)
	expectAll(t, "under monitoring", s.chat("watches", list, true, user(ivo)).body, "For [EMAIL_1]")

	model := deltas(`{"content":"Hi","token_id":5,"provider_specific_fields":{}}`, `{"token_id":6}`)
	got = s.chat("default", model, true, user("Hi"))
	expect(t, "the text", got.said("content"), "Hi (stop)")
	expectAll(t, "the deltas", got.body, `"token_id":5`, `"token_id":6`, `"provider_specific_fields":{}`)

	model = deltas(`{"extra":{"note":"tomas.ek@"},"token_id":5}`, `{"extra":{"note":"example.org"}}`)
	got = s.chat("default", model, true, user("Hi"))
	expect(t, "text split in an object", got.said("extra.note"), "[EMAIL] (stop)")
	expectNone(t, "the tokens of a changed answer", got.body, "token_id")

	got = s.chat("denies", deltas(`{"content":["red",{"type":"text","text":"kite"}]}`), true, user("Hi"))
	expect(t, "a word split in a list", got.said("content"), "Not that word. (content_filter)")
}

func TestAProvidersOwnMembersComeThrough(t *testing.T) {
	bothWays(t, func(t *testing.T, s *site, streamed bool) {
		ask := func(agent, text, source string) answer {
			body := fmt.Sprintf(`{"provider":"Google AI Studio","citations":[%q],"cost":1.50,`+
				`"choices":[{"%%s":{"content":%q},"stop_reason":7}]}`, source, text)
			model := "raw:" + fmt.Sprintf(body, "message")
			if streamed {
				model = sse(fmt.Sprintf(body, "delta"), fmt.Sprintf(`{"citations":[%q],"choices":[]}`, source), "[DONE]")
			}
			return s.chat(agent, model, streamed, user(ivo))
		}
		for _, agent := range []string{"default", "tool-agent", "watches"} {
			expectAll(t, agent, ask(agent, "Hi", "https://example.com/a").body, `"provider":"Google AI Studio"`,
				`"citations":["https://example.com/a"]`, `"cost":1.50`, `"stop_reason":7`, `"unchecked":[]`)
		}
		expectAll(t, "masked", ask("default", "Hi", "tomas.ek@example.org").body, `"citations":["[EMAIL]"]`)
		expectAll(t, "restored", ask("tool-agent", "Hi", "[EMAIL_1]").body, `"citations":["ivo.brandt@example.net"]`)
		expectNone(t, "a blocked answer", ask("denies", "redkite", "https://example.com/a").body, "citations")

		got := ask("denies", "Hi", "redkite")
		expect(t, "an answer whose source breaks a rule", got.said("content"), "Hi (stop)")
		expectAll(t, "its report", got.body, `"breached":["deny-words"]`, `"WITHHELD":1`)
		expectNone(t, "its source", got.body, "redkite")
	})
}

func TestMonitoringPassesWhatCannotBeChecked(t *testing.T) {
	s := open(t)
	const spoken = `"audio":{"data":"AAAA","transcript":"Hi"}`
	for _, agent := range []string{"watches", "observes"} {
		got := s.chatWith(agent, `raw:{"choices":[{"message":{`+spoken+`}}]}`, `"modalities":["audio"]`, audio)
		expectAll(t, "the request", s.sentUpstream(), audio)
		expectAll(t, "the answer", got.body, spoken, `"/messages/0/content/0"`, `"/choices/0/message/audio"`)

		model := sse(`{"choices":[{"delta":{`+spoken+`},"logprobs":{"content":[1]}}]}`,
			`{"choices":[{"logprobs":{"content":[2]}}]}`, "[DONE]")
		got = s.send(completions+"?agent_id="+agent, object{
			"model": model, "stream": true, "logprobs": true, "messages": []object{{"role": "user", "content": "Hi"}},
		})
		expectAll(t, "the stream", got.body, spoken, `"logprobs":{"content":[1,2]}`)
	}
	expectError(t, "audio to the model", s.chat("tool-agent", "say:Done", false, audio), 400, "invalid_request")
	expectError(t, "audio from it", s.chat("tool-agent", deltas("{"+spoken+"}"), true, user("Hi")), 502, "upstream_failed")
}

func TestAScriptWithoutSpacesStreams(t *testing.T) {
	s := open(t)
	for _, sentence := range []string{"สวัสดีครับวันนี้อากาศดีมาก", "ສະບາຍດີມື້ນີ້ອາກາດດີ", "ថ្ងៃនេះអាកាសធាតុល្អ", "ဒီနေ့ရာသီဥတုကောင်းတယ်"} {
		text := strings.Repeat(sentence, 10)
		got := s.chat("tool-agent", "say:"+text+"[EMAIL_1]"+text, true, user(ivo))
		expect(t, "the text", got.said("content"), text+"ivo.brandt@example.net"+text+" (stop)")
		if events := len(got.events()); events < 100 {
			t.Errorf("%s came in %d events", sentence, events)
		}
		got = s.chat("default", "say:"+text+"tomas.ek@example.org"+text, true, user("Hi"))
		expect(t, "a masked text", got.said("content"), text+"[EMAIL]"+text+" (stop)")
	}
}
