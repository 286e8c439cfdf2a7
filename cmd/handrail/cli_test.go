package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"handrail/internal/fake"
	"handrail/internal/testenv"
	"handrail/internal/testproject"
	"handrail/shared/guardrail"
)

func TestMain(m *testing.M) { testenv.Main(m) }

type ran struct {
	status         int
	stdout, stderr string
}

func handrail(t *testing.T, stdin string, args ...string) ran {
	t.Helper()
	var stdout, stderr bytes.Buffer
	status := run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return ran{status, stdout.String(), stderr.String()}
}

func (r ran) expect(t *testing.T, status int, want string) {
	t.Helper()
	shown := r.stdout
	if status == exitUsage {
		shown = r.stderr
	}
	if r.status != status || !strings.Contains(shown, want) {
		t.Errorf("want status %d and %s\n got status %d\n%.1000s%s", status, want, r.status, r.stdout, r.stderr)
	}
}

func wordsProject(t *testing.T) string {
	return testproject.Files{}.Builtin("code-names", "score", "{check: regex, words: [redkite]}").
		Agent("bot", "{output: [{ref: code-names, severity_threshold: 5, on_fail: block, message: Not that.}]}").Write(t, t.TempDir())
}

func TestCommands(t *testing.T) {
	t.Chdir(wordsProject(t))
	for _, c := range []struct {
		args, stdin string
		status      int
		want        string
	}{
		{"check ivo@example.net", "", 0, `{"decision":"allow","content":{"text":"[EMAIL]"},"position":"input","agent_id":"default"`},
		{"check", `{"agent_id":"bot","position":"output","content":"redkite"}`, 1, `"message":"Not that.","breached":["code-names"]`},
		{"check --position input", `{"agent_id":"bot","position":"output","content":"redkite"}`, 0, `"decision":"allow"`},
		{"check --agent bot --position output --pretty redkite", "", 1, "«redkite»"},
		{"check --pretty", `{"content":"\u001b[2J\u202e ivo@example.net"}`, 0, `\x1b[2J\u202e`},
		{"check", "\xff\xfe{\x00\"\x00c\x00o\x00n\x00t\x00e\x00n\x00t\x00\"\x00:\x00\"\x00\xe9\x00\"\x00}\x00", 0, `{"text":"é"}`},
		{"check", "{\"content\":\"caf\xe9\"}", 0, `{"text":"café"}`},
		{"invoke code-names redkite", "", 0, `{"result_type":"score","severity":10,"triggered":true`},
		{"invoke code-names --threshold 0 kite", "", 0, `"severity":0,"triggered":true`},
		{"invoke pii-scan ivo@example.net", "", 0, `"fallback":{"from":"pii-scan","reason":"provider_error"}`},
		{"invoke pii-scan --pretty ivo@example.net", "", 0, "by its fallback after a provider error"},
		{"list", "", 0, `"guardrail_id":"code-names"`},
		{"list --pretty", "", 0, "Agents: bot, coding-agent, default, tool-agent"},
		{"explain --agent bot", "", 0, `"reading":"blocks when severity is 5 or more`},
		{"explain bot --pretty", "", 0, "nothing is checked here"},
		{"--version", "", 0, "handrail dev"},
		{"completion bash", "", 0, "__start_handrail"},
		{"__complete invoke code", "", 0, "code-names"},

		{"check", "", 2, "the request is empty"},
		{"check", "plain words", 2, "plain text goes in the TEXT argument"},
		{"check", strings.Repeat(" ", guardrail.MaxRequestBytes) + "{}", 2, "size limit of 6 MB"},
		{"check two words", "", 2, "put it in quotes"},
		{"check --agent bott hi", "", 2, `did you mean "bot"?`},
		{"check --agent bott --jsonl", "", 2, "unknown agent"},
		{"check --position middle hi", "", 2, "position must be"},
		{"check --event absent.json", "", 2, "absent.json"},
		{"check --dir absent hi", "", 2, "is not a folder"},
		{"check --nope", "", 2, "unknown flag"},
		{"invoke nothing hi", "", 2, "unknown guardrail"},
		{"chek", "", 2, "unknown command"},
	} {
		t.Run(c.args, func(t *testing.T) { handrail(t, c.stdin, strings.Fields(c.args)...).expect(t, c.status, c.want) })
	}
}

func TestJSONLAnswersEachLineInItsPlace(t *testing.T) {
	lines := []string{`{"content":"redkite"}`, `{"content":`, "", `{"content":"` + strings.Repeat("a", guardrail.MaxRequestBytes) + `"}`, `{"content":"hi"}`}
	got := handrail(t, strings.Join(lines, "\r\n"), "check", "--jsonl", "--dir", wordsProject(t), "--agent", "bot", "--position", "output")
	var answers []string
	for line := range strings.Lines(got.stdout) {
		var answer struct{ Decision, Error string }
		if err := json.Unmarshal([]byte(line), &answer); err != nil {
			t.Fatal(err)
		}
		answers = append(answers, answer.Decision+answer.Error)
	}
	const want = "block|malformed JSON: it ends too soon|the request is over the size limit of 6 MB|allow"
	if got.status != 0 || strings.Join(answers, "|") != want {
		t.Errorf("status %d, answers %q", got.status, answers)
	}
}

func TestLocalRunsAProviderInProcess(t *testing.T) {
	fake.OpenAI().Use(t)
	handrail(t, "", "invoke", "--local", "openai-moderation", fake.Marker("violence")).expect(t, 0, `"violence":10`)
}

func TestLintStatuses(t *testing.T) {
	warned := testproject.Files{}.Agent("bot", "{input: [{ref: pii-detect, severity_threshold: 0, on_fail: log}]}").Write(t, t.TempDir())
	handrail(t, "", "lint", warned).expect(t, 0, "bot.agent.md:3:60: warning: ")
	handrail(t, "", "lint", warned, "--strict").expect(t, 1, "bot.agent.md:3:60: error: ")
	handrail(t, "", "lint", warned, "--json").expect(t, 0, `"line":3,"column":60,"level":"warning"`)

	broken := testproject.Files{}.Agent("bot", "{input: [{ref: absent, on_fail: apply}]}").Write(t, t.TempDir())
	handrail(t, "", "lint", broken).expect(t, 1, "does not resolve")
	handrail(t, "", "check", "--dir", broken, "hi").expect(t, 2, "does not resolve")
}

func TestInitMakesAWorkingProjectAndKeepsEdits(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new project")
	handrail(t, "", "init", dir).expect(t, 0, "assistant.agent.md")
	handrail(t, "", "lint", "--strict", dir).expect(t, 0, "")
	handrail(t, "", "check", "--dir", dir, "--agent", "assistant", "Ask EMP-2041 at ana@example.com").expect(t, 0, "Ask [REDACTED] at [EMAIL]")

	agent := filepath.Join(dir, "agents", "assistant.agent.md")
	if err := os.WriteFile(agent, []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	handrail(t, "", "init", dir).expect(t, 0, `"created":[]`)
	if data, _ := os.ReadFile(agent); string(data) != "mine" {
		t.Errorf("init wrote over an edit: %s", data)
	}
}
