// Package clients runs real clients from npm, and the documentation's snippets,
// against `handrail serve` and a stand-in model.
package clients

import (
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"

	"handrail/internal/testenv"
	"handrail/internal/testproject"
	"handrail/internal/testupstream"
	"handrail/shared/guardrail"
)

const (
	apiKey     = "YOUR_HANDRAIL_API_KEY"
	documented = "http://127.0.0.1:8080"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func serve(t *testing.T, env ...string) (url string, upstream *testupstream.Server) {
	t.Helper()
	testenv.Tool(t, "tests/clients/node_modules")
	const deny = "[{ref: deny-words, severity_threshold: 5, on_fail: block, message: Not that word.}]"
	dir := testproject.Files{}.
		Builtin("deny-words", guardrail.Score, "{check: regex, words: [redkite]}").
		Builtin("pii-mask", guardrail.Transform, "{check: pii, operator: reversible}").
		Agent("denies", "{input: "+deny+", output: "+deny+"}").
		Agent("masks", "{input: [{ref: pii-mask, on_fail: apply}], output: [{ref: pii-restore, on_fail: apply}]}").
		Write(t, t.TempDir())
	upstream = testupstream.Start(t)
	args := []string{"serve", "--addr", "127.0.0.1:0", "--dir", dir, "--upstream", upstream.URL}
	return testenv.Listening(t, testenv.Command(testenv.Tool(t, "bin/handrail"), args, append(env, "HANDRAIL_MASK_KEY=a mask key for tests only")...)), upstream
}

func TestSDKs(t *testing.T) {
	url, upstream := serve(t, "HANDRAIL_API_KEY="+apiKey)
	for _, file := range []string{"openai.test.mjs", "ai.test.mjs"} {
		if out, err := testenv.Command("node", []string{file}, "HANDRAIL_URL="+url, "HANDRAIL_API_KEY="+apiKey).CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", file, err, out)
		}
	}
	for _, request := range upstream.Requests() {
		if strings.Contains(request.Body, "ivo.brandt") {
			t.Errorf("the model was sent %s", request.Body)
		}
	}
}

func TestAToolLoopNeedsNoSettingButTheAgent(t *testing.T) {
	testenv.Tool(t, "tests/clients/node_modules")
	upstream := testupstream.Start(t)
	args := []string{"serve", "--addr", "127.0.0.1:0", "--dir", t.TempDir(), "--agent", "tool-agent", "--upstream", upstream.URL}
	url := testenv.Listening(t, testenv.Command(testenv.Tool(t, "bin/handrail"), args))
	if out, err := testenv.Command("node", []string{"agent.test.mjs"}, "HANDRAIL_URL="+url).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
	for _, request := range upstream.Requests() {
		if strings.Contains(request.Body, "randt") || strings.Contains(request.Body, "evil") {
			t.Errorf("the model was sent %s", request.Body)
		}
	}
}

// snippets returns the code blocks of the documentation that call the server, pointed at url.
func snippets(t *testing.T, language, url string) (blocks []string) {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "integrations.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		if strings.Contains(match[1], documented) {
			blocks = append(blocks, strings.ReplaceAll(match[1], documented, url))
		}
	}
	if len(blocks) == 0 {
		t.Fatalf("there is no %s snippet", language)
	}
	return blocks
}

func TestSnippetsPrintWhatTheySay(t *testing.T) {
	url, _ := serve(t)
	for language, run := range map[string][]string{"sh": {"sh", "-ec"}, "js": {"node", "--input-type=module", "-e"}} {
		for _, snippet := range snippets(t, language, url) {
			out, err := testenv.Command(run[0], append(run[1:], snippet)).CombinedOutput()
			wanted := regexp.MustCompile(`→ ([^…\n]*)`).FindAllStringSubmatch(snippet, -1)
			for _, want := range wanted {
				if !strings.Contains(string(out), want[1]) {
					t.Errorf("no %s in:\n%s", want[1], out)
				}
			}
			if err != nil || len(wanted) == 0 {
				t.Errorf("%s\nfailed, or states no output: %v\n%s", snippet, err, out)
			}
		}
	}
}

func post(t *testing.T, url, body string, headers map[string]string) (status int, answer string) {
	t.Helper()
	r, err := http.NewRequestWithContext(t.Context(), http.MethodPost, url, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	r.Header.Set("Content-Type", "application/json")
	for name, value := range headers {
		r.Header.Set(name, value)
	}
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	data, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(data)
}

func TestLiteLLMsSettings(t *testing.T) {
	url, _ := serve(t, "HANDRAIL_API_KEY="+apiKey)
	var config struct {
		Guardrails []struct {
			Params struct {
				Base    string `yaml:"api_base"`
				Headers map[string]string
				Buffers bool `yaml:"streaming_buffer_until_moderated"`
			} `yaml:"litellm_params"`
		}
	}
	if err := yaml.Unmarshal([]byte(snippets(t, "yaml", url)[0]), &config); err != nil {
		t.Fatal(err)
	}
	params := config.Guardrails[0].Params
	if !params.Buffers {
		t.Error("LiteLLM would release a stream before the verdict")
	}
	params.Headers["x-api-key"] = apiKey
	_, answer := post(t, params.Base+"/beta/litellm_basic_guardrail_api", `{"input_type": "request", "request_data": {}, "texts": ["To ana@example.com"]}`, params.Headers)
	if want := `{"action":"GUARDRAIL_INTERVENED","texts":["To [EMAIL]"],`; !strings.HasPrefix(answer, want) {
		t.Errorf("got %s, want %s", answer, want)
	}
}

func TestPortkeysGateway(t *testing.T) {
	url, upstream := serve(t, "HANDRAIL_API_KEY="+apiKey)
	gateway := testenv.Listening(t, testenv.Command("node", []string{"--require", "./loopback.cjs", "node_modules/@portkey-ai/gateway/build/start-server.js", "--headless"}))
	hooks := snippets(t, "json", url)[0]

	for _, tc := range []struct {
		name, from, to, model, message string
		status, calls                  int
		want                           string
	}{
		{"input is masked", "", "", "echo", "Write to ivo.brandt@example.net", 200, 1, `"content":"Write to [EMAIL]"`},
		{"output is masked", "", "", "say:Reach tomas.ek@example.org", "Hello", 200, 1, `"content":"Reach [EMAIL]"`},
		{"input is blocked", "=default", "=denies", "echo", "Describe redkite", 446, 0, "Not that word."},
		{"output is blocked", "=default", "=denies", "say:redkite", "Hello", 446, 1, "Not that word."},
		{"a wrong key blocks", apiKey, "wrong", "echo", "Hello", 446, 0, "unauthorized"},
		{"a server that is down blocks", url, testenv.Nowhere, "echo", "Hello", 446, 0, "hook_results"},
	} {
		config := map[string]any{"provider": "openai", "api_key": "test", "custom_host": upstream.URL}
		if err := json.Unmarshal([]byte(strings.ReplaceAll(hooks, tc.from, tc.to)), &config); err != nil {
			t.Fatal(err)
		}
		header, _ := json.Marshal(config)
		body, _ := json.Marshal(map[string]any{"model": tc.model, "messages": []any{map[string]string{"role": "user", "content": tc.message}}})
		before := len(upstream.Requests())
		status, answer := post(t, gateway+"/v1/chat/completions", string(body), map[string]string{"x-portkey-config": string(header)})
		if calls := len(upstream.Requests()) - before; status != tc.status || calls != tc.calls || !strings.Contains(answer, tc.want) || strings.Contains(answer, "@example") {
			t.Errorf("%s: %d after %d calls to the model: %s", tc.name, status, calls, answer)
		}
	}
	asProvider := map[string]string{"x-portkey-provider": "openai", "x-portkey-custom-host": url + "/v1", "Authorization": "Bearer " + apiKey}
	body := `{"model": "say:Reach tomas.ek@example.org", "messages": [{"role": "user", "content": "Hello"}]}`
	if _, answer := post(t, gateway+"/v1/chat/completions", body, asProvider); !strings.Contains(answer, "[EMAIL]") {
		t.Errorf("with Handrail as the provider, the answer is %s", answer)
	}
	if sent := upstream.Requests()[0].Body; strings.Contains(sent, "ivo.brandt") {
		t.Errorf("the model was sent %s", sent)
	}
}
