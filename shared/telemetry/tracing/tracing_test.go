package tracing_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/lambda"
	"github.com/aws/aws-xray-sdk-go/v2/xray"

	"handrail/internal/fake"
	"handrail/internal/testenv"
	"handrail/internal/testproject"
	"handrail/shared/function"
	"handrail/shared/guardrail"
	"handrail/shared/outbound/awsconfig"
	"handrail/shared/provider/openai"
	"handrail/shared/telemetry"
	"handrail/shared/telemetry/tracing"
)

func TestMain(m *testing.M) {
	tracing.Install()
	testenv.Main(m)
}

// traced gives ctx a trace header as the Lambda runtime does. The runtime
// emulator drops that header, so these tests call the handlers directly.
func traced(ctx context.Context, header string) context.Context {
	return context.WithValue(ctx, xray.LambdaTraceHeaderKey, header) //nolint:staticcheck // the runtime's own key
}

// serveAsLambda puts h behind the Invoke API, and writes its errors to out.
func serveAsLambda(t *testing.T, h function.Handler, out chan<- string) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		payload, _ := io.ReadAll(r.Body)
		answer, err := h.Invoke(traced(r.Context(), r.Header.Get("X-Amzn-Trace-Id")), payload)
		if err != nil {
			answer, _ = json.Marshal(err)
			w.Header().Set("X-Amz-Function-Error", "Unhandled")
			out <- string(answer)
		}
		_, _ = w.Write(answer)
	}))
	t.Cleanup(server.Close)
	t.Setenv("AWS_ENDPOINT_URL_LAMBDA", server.URL)
	t.Setenv("HANDRAIL_FUNCTION_OPENAI", "openai")
}

type segment struct {
	ID, Name    string
	TraceID     string `json:"trace_id"`
	ParentID    string `json:"parent_id"`
	Annotations map[string]any
	Subsegments []segment
}

// flatten returns each segment by its path of names.
func (s segment) flatten(prefix string, into map[string]segment) {
	into[prefix+s.Name] = s
	for _, child := range s.Subsegments {
		child.flatten(prefix+s.Name+"/", into)
	}
}

func TestTelemetryTellsTheStoryAndHoldsNoTextOrKey(t *testing.T) {
	const traceID, marked = "1-67891233-abcdef012345678912345678", "zebra-7731"
	daemon, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer daemon.Close()
	if err := xray.Configure(xray.Config{DaemonAddr: daemon.LocalAddr().String()}); err != nil {
		t.Fatal(err)
	}
	t.Setenv("HANDRAIL_METRICS_STACK", "test")
	provider := fake.OpenAI().Use(t)
	provider.Answer(http.StatusInternalServerError, fmt.Sprintf(`{"error":{"message":"cannot read %s with key %s"}}`, marked, provider.Key))
	functionErrors := make(chan string, 2)
	serveAsLambda(t, function.Backend{Backends: []guardrail.Backend{openai.Backend()}, Secrets: guardrail.EnvSecrets{}}.Handler(), functionErrors)

	var logged, answers bytes.Buffer
	e := testproject.Files{}.Agent("bot", "{input: [{ref: openai-moderation, severity_threshold: 5, on_fail: block}]}").Engine(t)
	orchestrator := function.Orchestrator(e, tracing.Observer(telemetry.Log(&logged)))
	ctx := traced(t.Context(), "Root="+traceID+";Parent=53995c3f42cd8ad8;Sampled=1")
	if _, err := orchestrator.Invoke(ctx, []byte(`{"agent_id":"bot","run_id":"r-17","content":"Order `+marked+`"}`)); err != nil || len(functionErrors) != 2 {
		t.Fatalf("%v after %d failed attempts", err, len(functionErrors))
	}
	answers.WriteString(<-functionErrors + <-functionErrors)

	// The provider function sends one packet for each attempt, and then the orchestrator its plan.
	segments, callers := map[string]segment{}, []string{}
	for buffer := make([]byte, 64<<10); segments["plan"].ID == ""; {
		_ = daemon.SetReadDeadline(time.Now().Add(20 * time.Second))
		n, _, err := daemon.ReadFrom(buffer)
		if err != nil {
			t.Fatalf("after %v: %v", segments, err)
		}
		answers.Write(buffer[:n])
		var s segment
		if header, body, _ := bytes.Cut(buffer[:n], []byte("\n")); !json.Valid(header) || json.Unmarshal(body, &s) != nil || s.TraceID != traceID {
			t.Fatalf("not a segment of the trace: %s", buffer[:n])
		}
		s.flatten("", segments)
		callers = append(callers, s.ParentID)
	}

	severity := segments["plan/openai-moderation/toxicity-lite"].Annotations["severity"]
	if score, isNumber := severity.(float64); !isNumber || score >= guardrail.DefaultThreshold {
		t.Errorf("the severity of harmless text is annotated as %v", severity)
	}
	for path, want := range map[string]string{
		"plan":                                 "map[outcome:allow run_id:r-17]",
		"plan/openai-moderation":               fmt.Sprintf("map[guardrail_id:openai-moderation outcome:fallback severity:%v]", severity),
		"plan/openai-moderation/attempt 2":     "map[outcome:provider_error]",
		"plan/openai-moderation/toxicity-lite": fmt.Sprintf("map[guardrail_id:toxicity-lite outcome:ok severity:%v]", severity),
	} {
		if got := fmt.Sprint(segments[path].Annotations); got != want {
			t.Errorf("%s is annotated %s, want %s", path, got, want)
		}
	}
	if call := segments["plan/openai-moderation/attempt 1/Lambda"]; segments["127.0.0.1"].ID == "" || !slices.Contains(callers, call.ID) {
		t.Errorf("the provider's HTTP call does not hang from the Lambda call %q: parents %v", call.ID, callers)
	}

	log := logged.String()
	if !strings.Contains(log, `"Fallbacks":1`) || !strings.Contains(log, `"event":"fallback","run_id":"r-17"`) {
		t.Errorf("the log lacks the fallback:\n%s", log)
	}
	if everything := log + answers.String(); strings.Contains(everything, marked) || strings.Contains(everything, provider.Key) {
		t.Errorf("text or a key leaked:\n%s", everything)
	}
}

func TestLineageIsPassedOn(t *testing.T) {
	received := make(chan string, 1)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		received <- r.Header.Get("X-Amzn-Trace-Id")
		fmt.Fprint(w, `{"severity":0}`)
	}))
	defer server.Close()
	daemon, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer daemon.Close()
	if err := xray.Configure(xray.Config{DaemonAddr: daemon.LocalAddr().String()}); err != nil {
		t.Fatal(err)
	}
	cfg, err := awsconfig.Load(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	client := lambda.NewFromConfig(cfg, func(o *lambda.Options) { o.BaseEndpoint = &server.URL })

	const root, parent = "Root=1-67891233-abcdef012345678912345678", "Parent=53995c3f42cd8ad8"
	const lineage = "Lineage=2:a87bd80c:1"
	for _, sampled := range []string{"Sampled=1", "Sampled=0"} {
		ctx := traced(t.Context(), strings.Join([]string{root, parent, sampled, lineage}, ";"))
		if _, err := client.Invoke(ctx, &lambda.InvokeInput{FunctionName: new("openai")}); err != nil {
			t.Fatal(err)
		}
		got := strings.Split(<-received, ";")
		if len(got) != 4 || got[0] != root || (got[1] == parent) != (sampled == "Sampled=0") || got[2] != sampled ||
			got[3] != lineage {
			t.Errorf("with %s the function gets %v", sampled, got)
		}
	}
}

func TestSilentAndFreeWithoutASampledTrace(t *testing.T) {
	observer := tracing.Observer(telemetry.FromContext(t.Context()))
	for _, ctx := range []context.Context{t.Context(), traced(t.Context(), "Root=1-67891233-abcdef012345678912345678;Sampled=0")} {
		if allocations := testing.AllocsPerRun(10, func() {
			spanCtx, end := observer.Start(ctx, "plan")
			if end(telemetry.Event{}); xray.GetSegment(spanCtx) != nil {
				t.Error("a segment was opened")
			}
		}); allocations > 0 {
			t.Errorf("a span made %v allocations", allocations)
		}
	}
}
