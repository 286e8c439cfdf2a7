package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"handrail/internal/testproject"
)

func TestReplay(t *testing.T) {
	recorded, err := os.ReadFile("../../examples/conversations/receipt.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	one := string(recorded)
	t.Chdir(t.TempDir())
	for _, c := range []struct {
		args, stdin string
		status      int
		want        string
	}{
		{"--agent tool-agent", one, 0, `{"line":1,"agent_id":"tool-agent","whole":true,"faults":[],"model_saw":[`},
		{"--agent tool-agent --pretty", one, 0, `tool got  send_receipt {"order": "7731", "to": "ivo.brandt@example.net"}`},
		{"--agent tool-agent --pretty", "[" + one + "," + one + "]", 0, "2 of 2 conversations came through whole"},
		{"", one, 1, `{"message":2,"kind":"lost","tool":"get_order","rules":["pii-scan-lite"],"recorded":"Brandt"}`},
		{"", one, 1, `{"message":3,"kind":"halted","tool":"get_order","rules":["indirect-injection-scan"]`},
		{"", `{"messages": [{"role": "assistant", "content": "Try ana@example.com"}]}`, 1, `"kind":"altered","rules":["pii-scan-lite"],"recorded":"Try ana@example.com","got":"Try [EMAIL]"`},
		{"--agent tool-agent", one + "{\n" + one, 2, "1 line of - could not be read"},
		{"", `{"content": "Hi"}`, 2, "could not be read"},
		{"", "\n", 2, "holds no conversation"},
		{"--agent tool-agnet", one, 2, `did you mean "tool-agent"?`},
	} {
		handrail(t, c.stdin, append([]string{"replay", "-"}, strings.Fields(c.args)...)...).expect(t, c.status, c.want)
	}
}

func TestEveryStarterPassesItsOwnTests(t *testing.T) {
	for _, from := range append(shippedAgents(), "") {
		dir := t.TempDir()
		handrail(t, "", "init", dir, "--from", from).expect(t, 0, ".test.yaml")
		handrail(t, "", "lint", "--strict", dir).expect(t, 0, "")
		handrail(t, "", "test", dir).expect(t, 0, `"failed":0`)
	}
	handrail(t, "", "init", t.TempDir(), "--from", "tool").expect(t, 2, "use coding-agent, default, tool-agent")
}

func TestAProjectsCases(t *testing.T) {
	for _, c := range []struct {
		expect string
		status int
		want   string
	}{
		{"{content: 'To [EMAIL]', unchecked: []}", 0, "1 passed, 0 failed"},
		{"{content: {text: 'To [EMAIL]'}}", 0, "1 passed"},
		{"{decision: block}", 1, "the decision is allow, not block"},
		{"{content: To ana}", 1, `the content is {"text":"To [EMAIL]"}, not "To ana"`},
		{"{breached: [prompt-injection]}", 1, "breached is [], not [prompt-injection]"},
		{"{lacks: [EMAIL]}", 1, `"EMAIL" is still in`},
		{"{}", 2, "expects nothing"},
		{"{desicion: block}", 2, `a.yaml:4:14: error: unknown key`},
	} {
		files := testproject.Files{filepath.Join("tests", "a.yaml"): "cases:\n  - name: mail\n    input: To ana@example.com\n    expect: " + c.expect + "\n"}
		handrail(t, "", "test", "--pretty", files.Write(t, t.TempDir())).expect(t, c.status, c.want)
	}
	handrail(t, "", "test", t.TempDir()).expect(t, 2, "there are no cases")
}
