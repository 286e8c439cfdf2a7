package aml_test

import (
	"cmp"
	"path/filepath"
	"strings"
	"testing"

	"handrail/internal/testenv"
	"handrail/internal/testproject"
	"handrail/shared/project"
)

func TestMain(m *testing.M) { testenv.Main(m) }

const definition = `---
spec_version: "1.2"
guardrail_id: mod
version: 1.2.3-rc.1
status: active
meta: {name: Moderation}
behaviour:
  result_type: score
  content_types: [text]
transport:
  type: lambda
  function_arn: arn:aws:lambda:eu-west-1:123456789012:function:mod:live
  credentials: {scheme: iam-role}
invocation:
  on_timeout: {severity: 10}
fallback:
  enabled: true
  fallback_guardrail_id: pii-detect
---
`

const agent = `---
agent_id: bot
model: ignored
interface:
  input: {type: object, properties: {message: {type: string}}}
guardrails:
  input:
    - {ref: mod, severity_threshold: 6, on_fail: block}
---
`

const lambda = `type: lambda
  function_arn: arn:aws:lambda:eu-west-1:123456789012:function:mod:live
  credentials: {scheme: iam-role}`

func rest(credentials string) string {
	return "type: rest-api\n  base_url: https://example.com\n  endpoint: POST /check\n  credentials: {" + credentials + "}"
}

// lint returns the findings of the two files above, after replacing each old text with its new one.
func lint(t *testing.T, oldNew ...string) []string {
	t.Helper()
	edit := strings.NewReplacer(oldNew...)
	return lintFiles(t, testproject.Files{"guardrails/mod.guardrail.md": edit.Replace(definition), "agents/bot.agent.md": edit.Replace(agent)})
}

func lintFiles(t *testing.T, files testproject.Files) []string {
	t.Helper()
	p, diagnostics := project.Load(project.Options{Dir: files.Write(t, t.TempDir())})
	if (p == nil) != (diagnostics.Err() != nil) {
		t.Errorf("loading and lint disagree: %v", diagnostics)
	}
	var found []string
	for _, d := range diagnostics {
		d.File, _, _ = strings.Cut(filepath.Base(d.File), ".")
		found = append(found, d.String())
	}
	return found
}

func TestLintRules(t *testing.T) {
	const fallback = "enabled: true\n  fallback_guardrail_id: pii-detect"
	const end = "pii-detect\n---"
	for _, c := range []struct{ old, new, want string }{
		{"spec_version: \"1.2\"\n", "", "mod:2:1: error: spec_version is required"},
		{`"1.2"`, "1.2", ""},
		{`"1.2"`, "2.0", "mod:2:15: error: spec_version is"},
		{"1.2.3-rc.1", "1.2", `mod:4:10: error: version "1.2" must be a semantic version`},
		{"{name: Moderation}", "{owner: us}", "mod:6:1: error: meta.name is required"},
		{"{name: Moderation}", "{name: M, last_updated: 31/01/2026}", "mod:6:31: error: meta.last_updated"},
		{"{name: Moderation}", "{name: M, last_updated: 2026-01-31, onwer: us}", `mod:6:43: warning: unknown key "meta.onwer" is ignored; did you mean "owner"?`},
		{"result_type: score", "result_type: Score", ""},
		{"result_type: score", "result_type: scor", "mod:8:16: error: behaviour.result_type"},
		{"[text]", "[text, audio]", "mod:9:25: error: behaviour.content_types[1]"},
		{"active", "disabled", `bot:8:13: error: guardrail "mod" is disabled`},
		{"active\nmeta: {", "deprecated\nmeta: {last_updated: 2026-01-31, ", `bot:8:13: warning: guardrail "mod" is deprecated`},

		{"  credentials: {scheme: iam-role}\n", "", "mod:10:1: error: a transport needs credentials"},
		{"  credentials:", "credentials:", ""},
		{"invocation:\n  on_timeout: {severity: 10}\n", "", "mod:10:1: error: a transport needs an invocation block"},
		{"123456789012", "123456789", "mod:12:17: warning: the account number"},
		{"arn:aws:lambda", "arn:aws:s3", "mod:12:17: error: transport.function_arn must look like"},
		{lambda, "type: lambda\n  function_id: mod\n  credentials: {scheme: iam-role}", "mod:12:16: error: function_id needs provider: aws"},
		{lambda, "type: lambda\n  function_id: handrail:azur\n  credentials: {scheme: iam-role}", `mod:12:16: error: Handrail has no function "azur"; did you mean "azure"?`},
		{"iam-role", "none", "mod:13:25: error: a lambda transport takes the scheme iam-role"},
		{lambda, rest("scheme: none"), ""},
		{lambda, rest("scheme: iam-role"), "mod:14:25: error: a rest-api transport cannot use iam-role"},
		{lambda, rest("scheme: service-account"), "mod:14:25: error: Handrail lacks the scheme service-account"},
		{lambda, rest("scheme: bearer-token, source: azure_key_vault"), "mod:14:47: error: Handrail lacks the source azure_key_vault"},
		{lambda, rest("scheme: bearer-token"), "mod:14:3: error: the scheme bearer-token needs a secret"},
		{lambda, rest("scheme: bearer-token, source: env"), "mod:14:47: error: source env needs name"},
		{lambda, rest("scheme: api-key, source: env, name: K"), "mod:14:3: error: the scheme api-key needs header"},
		{lambda, rest("scheme: oauth2, source: env, name: K, client_id: c"), "mod:14:3: error: transport.credentials.token_url is required"},
		{lambda, rest("scheme: none") + "\n  headers: {Authorization: Bearer abc}", "mod:15:28: error: transport.headers.Authorization would put a secret"},
		{lambda, strings.Replace(rest("scheme: none"), "https://", "", 1), "mod:12:13: error: transport.base_url must be"},

		{"severity: 10", "severity: 11", "mod:15:26: error: invocation.on_timeout.severity must be a whole number from 0 to 10"},
		{"severity: 10", "severity: 0", "mod:15:26: error: invocation.on_timeout.severity 0 fails open, so unchecked content passes; raise it, or accept that with x-handrail: {accept: [fail-open]}"},
		{"severity: 10}", "severity: 0}\nx-handrail: {accept: [fail-open]}", ""},
		{fallback, "enabled: false", "mod:17:12: error: fallback.enabled is false beside a transport; enable it, or accept that with x-handrail: {accept: [no-fallback]}"},
		{fallback, "enabled: false\nx-handrail: {accept: [no-fallback]}", ""},
		{"fallback:\n  " + fallback + "\n", "", "mod:10:1: warning: a transport has no fallback block"},
		{fallback, "enabled: true", "mod:16:1: error: fallback.fallback_guardrail_id is required"},
		{end, "pii-detct\n---", `mod:18:26: error: guardrail "pii-detct" does not resolve`},
		{end, "pii-scan-lite\n---", `mod:18:26: error: fallback "pii-scan-lite" has result_type transform`},
		{end, "mod\n---", "mod:18:26: error: the fallbacks form a cycle: mod -> mod"},

		{"agent_id: bot\n", "", "bot:2:1: error: agent_id is required"},
		{"agent_id: bot", "agent_id: other", "bot:2:11: warning: the file's name differs"},
		{"guardrails:", "guardrail:", `bot:6:1: error: unknown key "guardrail", so its checks would never run; did you mean "guardrails"?`},
		{"  input:\n", "  inputs:\n", `bot:7:3: error: unknown position "inputs"`},
		{"ref: mod", "ref: nod", `bot:8:13: error: guardrail "nod" does not resolve: there is no guardrails/nod.guardrail.md; did you mean "mod"?`},
		{"severity_threshold: 6, ", "", "bot:8:8: error: severity_threshold is required"},
		{"threshold: 6", "threshold: 0", "bot:8:38: warning: severity_threshold 0 always fires"},
		{"threshold: 6", "threshold: 0.6", "bot:8:38: error: guardrails.input[0].severity_threshold must be a whole number"},
		{", on_fail: block", "", "bot:8:8: error: guardrails.input[0].on_fail is required"},
		{"on_fail: block", "on_fail: apply", "bot:8:50: error: on_fail apply does not fit mod"},
		{"[text]", "[image]", "bot:8:13: error: no field of interface.input matches"},
		{"{type: string}", "{type: string, contentMediaType: image/png}", "bot:8:13: error: no field of interface.input matches"},
		{"{type: string}", "{type: array, items: {type: object, properties: {n: {type: integer}}}}", ""},
	} {
		got := lint(t, c.old, c.new)
		if len(got) > 1 || (c.want == "") != (len(got) == 0) || !strings.HasPrefix(cmp.Or(got...), c.want) {
			t.Errorf("%q -> %q\n got %q\nwant %q", c.old, c.new, got, c.want)
		}
	}
}

func TestLintReportsEverythingInOneRun(t *testing.T) {
	got := lint(t, "guardrail_id: mod", "guardrail_id: M", "active", "deprecated", "on_fail: block", "on_fail: halt", "iam-role", "iam-role, token: abc")
	want := []string{"bot:8:13: error", "bot:8:50: error", "mod:3:15: error", "mod:5:9: error", "mod:13:35: error", "mod:13:35: warning"}
	if len(got) != len(want) {
		t.Fatalf("got %q", got)
	}
	for i := range want {
		if !strings.HasPrefix(got[i], want[i]) {
			t.Errorf("finding %d is %q, want %q", i, got[i], want[i])
		}
	}
}

func TestLintOfBuiltins(t *testing.T) {
	files := func() testproject.Files { return testproject.Files{} }
	for want, project := range map[string]testproject.Files{
		"":                             files().Builtin("pii-detect", "score", "{types: [EMAIL]}"),
		"is not a built-in that ships": files().Builtin("mine", "score", "{}"),
		`unknown check "regexp"`:       files().Builtin("mine", "score", "{check: regexp}"),
		"mine:8:42: error: x-handrail.patterns.1": files().Builtin("mine", "score", "{check: regex, patterns: [a, '(?<=b)c']}"),
		"has no result_type annotate":             files().Builtin("mine", "annotate", "{check: regex, patterns: [a]}"),
		"openai is a provider":                    files().Builtin("mine", "score", "{check: openai}"),
		"pii-scan falls back to pii-scan-lite":    files().Builtin("pii-scan-lite", "score", "{check: pii}"),
		"is a duplicate":                          {"guardrails/mod.guardrail.md": definition, "guardrails/old/mod.guardrail.md": definition},
	} {
		if got := strings.Join(lintFiles(t, project), "\n"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWhatShipsPassesStrictLint(t *testing.T) {
	if _, diagnostics := project.Load(project.Options{Dir: testenv.Root(t)}); len(diagnostics) > 0 {
		t.Error(diagnostics)
	}
}

func TestCallSitesBelowTheFrontMatterAreWarnedOf(t *testing.T) {
	files := testproject.Files{"agents/bot.agent.md": "---\nagent_id: bot\n---\n\nguardrails:\n  input: []\n"}
	testproject.ExpectFindings(t, []testproject.Faulty{testproject.Fault(files, "5:1: warning: guardrails: is below the front matter")})
}
