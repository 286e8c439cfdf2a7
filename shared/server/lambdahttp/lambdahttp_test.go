package lambdahttp_test

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"handrail/internal/testenv"
	"handrail/shared/server"
	"handrail/shared/server/lambdahttp"
)

func TestMain(m *testing.M) { testenv.Main(m) }

const (
	functionURL = "abc.lambda-url.us-east-1.on.aws"
	gateway     = "abc.execute-api.us-east-1.amazonaws.com"
)

func invoke(ctx context.Context, t *testing.T, h http.HandlerFunc, domain, stage, fields string) any {
	t.Helper()
	event := fmt.Sprintf(`{"version": "2.0", %s, "requestContext": {"domainName": %q, "stage": %q, "http": {"method": "POST"}}}`, fields, domain, stage)
	answer, err := lambdahttp.Handler(h)(ctx, json.RawMessage(event))
	if err != nil {
		t.Fatal(err)
	}
	return answer
}

func TestAnEventBecomesARequest(t *testing.T) {
	echo := func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		fmt.Fprintf(w, "%s %s %s", r.URL, r.Header.Get("X-Api-Key"), body)
	}
	for _, tc := range []struct{ stage, fields, want string }{
		{"$default", `"rawPath": "/v1/check", "rawQueryString": "a=b%20c", "headers": {"x-api-key": "k"}, "body": "é"`, "/v1/check?a=b%20c k é"},
		{"prod", `"rawPath": "/prod/v1/check", "body": "aGk=", "isBase64Encoded": true`, "/v1/check  hi"},
		{"v1", `"rawPath": "/v1/v1/check"`, "/v1/check  "},
		{"v1", `"rawPath": "/v1/check"`, "/v1/check  "},
		{"$default", `"rawPath": "/%zz"`, "/  "},
	} {
		got := invoke(t.Context(), t, echo, gateway, tc.stage, tc.fields).(events.APIGatewayV2HTTPResponse)
		if got.StatusCode != http.StatusOK || got.Body != tc.want {
			t.Errorf("%s: got %d %q, want %q", tc.fields, got.StatusCode, got.Body, tc.want)
		}
	}
	if _, err := lambdahttp.Handler(server.Failing())(t.Context(), json.RawMessage(`{"content": "Hello"}`)); err == nil {
		t.Error("a plain request was taken for an HTTP event")
	}
}

func TestAFunctionURLStreamsAndEndsBeforeLambdaDoes(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	firstRead := make(chan struct{})
	answer := invoke(ctx, t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/event-stream")
		fmt.Fprintln(w, "first")
		<-firstRead
		own, _ := r.Context().Deadline()
		lambdas, _ := ctx.Deadline()
		fmt.Fprint(w, own.Before(lambdas), r.Context().Err())
	}, functionURL, "$default", `"rawPath": "/"`)

	body := bufio.NewReader(answer.(io.Reader))
	first, _ := body.ReadString('\n')
	close(firstRead)
	rest, _ := io.ReadAll(body)
	want := `{"statusCode":200,"headers":{"Content-Type":"text/event-stream"}}` + strings.Repeat("\x00", 8) + "first\ntrue <nil>"
	if got := first + string(rest); got != want {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

func TestAPanicIsAnAnswer(t *testing.T) {
	answer := invoke(t.Context(), t, func(http.ResponseWriter, *http.Request) { panic("536-81-4402") }, functionURL, "$default", `"rawPath": "/"`)
	if got, _ := io.ReadAll(answer.(io.Reader)); !strings.Contains(string(got), `"statusCode":500`) || strings.Contains(string(got), "4402") {
		t.Errorf("got %q", got)
	}
}

func TestTheHandlerStopsWhenTheRuntimeStopsReading(t *testing.T) {
	var request context.Context
	answer := invoke(t.Context(), t, func(w http.ResponseWriter, r *http.Request) {
		request = r.Context()
		w.WriteHeader(http.StatusOK)
		<-request.Done()
	}, functionURL, "$default", `"rawPath": "/"`)
	if request.Err() != nil {
		t.Fatal("the request ended before its answer was read")
	}
	if err := answer.(io.Closer).Close(); err != nil || request.Err() == nil {
		t.Errorf("the request goes on after Close: %v", err)
	}
}
