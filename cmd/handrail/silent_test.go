package main

import (
	"context"
	"io"
	"strings"
	"testing"
	"time"

	"handrail/internal/fake"
	"handrail/internal/testproject"
	"handrail/shared/guardrail"
)

func agentWith(front string) testproject.Files {
	return testproject.Files{"agents/bot.agent.md": "---\nagent_id: bot\n" + front + "\n---\n"}
}

func ablWith(rule string) testproject.Files {
	return testproject.Files{"agents/bot.abl": "GUARDRAILS:\n  " + strings.ReplaceAll(rule, "; ", "\n    ") + "\n"}
}

func TestLintFindsRulesThatWouldNotDoWhatTheySay(t *testing.T) {
	images := agentWith("guardrails: {tool_output: [{ref: looks, severity_threshold: 5, on_fail: block}]}").Builtin("looks", guardrail.Score, "{check: pii}")
	images["guardrails/looks.guardrail.md"] = strings.Replace(images["guardrails/looks.guardrail.md"], "[text]", "[image]", 1)
	testproject.ExpectFindings(t, []testproject.Faulty{
		testproject.Fault(agentWith("guardrail: {input: []}"), `error: unknown key "guardrail", so its checks would never run; did you mean "guardrails"?`),
		testproject.Fault(agentWith(""), "warning: the agent has no guardrails"),
		testproject.Fault(images, "warning: looks reads no text"),
		testproject.Fault(ablWith(`no_x:; kind: output; check: response.contains("X"); action: block`), "warning: the rule no_x fires on harmless text"),
		testproject.Fault(ablWith(`small:; kind: output; check: args.amount < 5; action: block`), "needs kind: tool_input"),
		testproject.Fault(agentWith("guardrails: {input: [{ref: pii-scan-lite, on_fail: redact}]}"), `did you mean "apply"`),
		testproject.Fault(agentWith("guardrails: {input: [{ref: pii-detect, severity_threshold: 5, on_fail: redact}]}"), "refer to a transform"),
		testproject.Fault(agentWith("guardrails: {input: [{ref: pii-scan-lite, on_fail: apply, x-handrail: {cut: true}}]}"), "cut needs a score"),
		testproject.Fault(agentWith("policies: {pii_redaction: true}\nguardrails: {input: [{ref: masks, on_fail: apply}]}").
			Builtin("masks", guardrail.Transform, "{check: pii, operator: reversible}"), "reversible masking has nothing left to restore"),
	})
}

func TestWhatADecisionSaysWasNotChecked(t *testing.T) {
	judge := fake.Anthropic().Use(t)
	const image = `{"content": {"a@example.com": {"type": "image_url", "image_url": {"url": "data:image/png;base64,iVBORw0KGgo="}}}}`
	const sites = "guardrails: {input: [{ref: toxicity-lite, severity_threshold: 8, on_fail: block}]}\n"
	perTool := agentWith("guardrails: {tool_calls: {send_mail: [{ref: pii-detect, severity_threshold: 5, on_fail: block}]}}")
	grounding := ablWith("factual_grounding:; kind: output; provider: llm; llm_check: Does the text contradict its source?; action: block")
	grounding["providers/llm.provider.yaml"] = "adapter: anthropic"
	blocksABL := ablWith("ssn_protection:")
	blocksABL["agents/bot.abl"] += "# handrail: on_unchecked=block\n"
	blocksPolicy := agentWith(sites)
	blocksPolicy["policies/p.policy.yaml"] = "active: true\nonUnchecked: block"
	for _, c := range []struct {
		files       testproject.Files
		args, stdin string
		status      int
		want        string
	}{
		{agentWith(sites), "", image, 0, `"warnings":[],"unchecked":[{"path":"/*/image_url","reason":"content_type"}]`},
		{agentWith(sites + "on_unchecked: warn"), "", image, 0, `"breached":["on_unchecked"],"warnings":[{`},
		{agentWith(sites + "x-handrail: {on_unchecked: block}"), "", image, 1, "could not be checked, so it was blocked"},
		{agentWith(sites + "on_unchecked: escalate"), "", image, 1, `"decision":"escalate"`},
		{agentWith(sites + "on_unchecked: block"), "Hello", "", 0, `"unchecked":[]`},
		{blocksABL, "", image, 1, `"breached":["on_unchecked"]`},
		{blocksPolicy, "", image, 1, `"breached":["on_unchecked"]`},
		{perTool, "--position tool_input Hi", "", 0, `"unchecked":[{"path":"/text","guardrail_id":"pii-detect","reason":"no_tool"}]`},
		{perTool, "--position tool_input --tool sendMail Hi", "", 0, `the checks for the tool \"send_mail\" did not run`},
		{perTool, "--position tool_input --tool search Hi", "", 0, `"warnings":[],"unchecked":[]`},
		{grounding, "--position output Hi", "", 0, `"unchecked":[{"path":"/text","guardrail_id":"factual_grounding","reason":"no_context"}]`},
		{grounding, "", `{"position": "output", "content": "Hi", "context": "The shop opens at nine."}`, 0, `"unchecked":[]`},
		{agentWith(sites), "", `{"content": "Hi", "guardrail_id": "pii-detect"}`, 2, "use 'handrail invoke'"},
		{ablWith("long:; kind: input; check: length(input) < 50; action: warn; message: Too long."), "--audit " + strings.Repeat("a", 60), "", 0, "Too long."},
	} {
		got := handrail(t, c.stdin, append([]string{"check", "--agent", "bot", "--dir", c.files.Write(t, t.TempDir())}, strings.Fields(c.args)...)...)
		if got.expect(t, c.status, c.want); strings.Contains(c.args, "--audit") && !strings.Contains(got.stderr, `"message":"Too long."`) {
			t.Errorf("the log lacks the rule's message: %s", got.stderr)
		}
	}
	if sent := judge.Requests(); len(sent) != 1 || !strings.Contains(string(sent[0].Body), "The shop opens at nine.") {
		t.Errorf("the judge was sent %d requests, or none with the context", len(sent))
	}
}

func TestAMissingMaskKeyIsNoticedAtTheStart(t *testing.T) {
	t.Setenv("HANDRAIL_MASK_KEY", "")
	dir := agentWith("guardrails: {input: [{ref: masks, on_fail: apply}]}").Builtin("masks", guardrail.Transform, "{check: pii, operator: reversible}").Write(t, t.TempDir())
	handrail(t, "", "doctor", "--dir", dir).expect(t, 1, "neither HANDRAIL_MASK_KEY")
	if got := handrail(t, "", "lint", dir); !strings.Contains(got.stderr, "HANDRAIL_MASK_KEY") {
		t.Errorf("lint said %q", got.stderr)
	}
	if said := serveUntil(t, func() bool { return true }, "--dir", dir); !strings.Contains(said, "will block every request: neither HANDRAIL_MASK_KEY") {
		t.Errorf("serve said %q", said)
	}
}

func TestServeProbesItsProviders(t *testing.T) {
	provider := fake.OpenAI().Use(t)
	dir := ablWith("moderated:; kind: input; provider: openai_moderation; action: block").Write(t, t.TempDir())
	serveUntil(t, func() bool { return provider.Calls() >= 2 }, "--dir", dir, "--probe-interval", "20ms")
	if provider.Calls() < 2 {
		t.Errorf("the provider got %d probes", provider.Calls())
	}
}

// serveUntil stops the server once it is listening and done holds, and returns what it wrote to standard error.
func serveUntil(t *testing.T, done func() bool, args ...string) string {
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	var said strings.Builder
	stderr := writerFunc(func(p []byte) (int, error) {
		if strings.Contains(string(p), "listening") {
			go func() {
				for ctx.Err() == nil && !done() {
					time.Sleep(5 * time.Millisecond)
				}
				stop()
			}()
		}
		return said.Write(p)
	})
	run(ctx, append([]string{"serve", "--addr", "127.0.0.1:0"}, args...), nil, io.Discard, stderr)
	return said.String()
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }
