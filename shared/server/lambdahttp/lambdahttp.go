// Package lambdahttp puts an HTTP handler behind a function URL, whose answers
// are streamed, and behind API Gateway's payload 2.0, whose answers are not.
package lambdahttp

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/aws/aws-lambda-go/events"

	"handrail/shared/function"
	"handrail/shared/server"
	"handrail/shared/server/reply"
)

// Handler returns the Lambda handler for h. A function URL needs the invoke
// mode RESPONSE_STREAM.
func Handler(h http.Handler) func(context.Context, json.RawMessage) (any, error) {
	return func(ctx context.Context, payload json.RawMessage) (any, error) {
		var event events.APIGatewayV2HTTPRequest
		if json.Unmarshal(payload, &event) != nil || event.RequestContext.HTTP.Method == "" {
			return nil, errors.New("the event is not from a function URL or from API Gateway with payload format 2.0; send plain requests to the orchestrator")
		}
		serve := func(ctx context.Context, w http.ResponseWriter) {
			ctx, cancel := function.InTime(ctx)
			defer cancel()
			h.ServeHTTP(w, request(ctx, event))
		}
		if strings.Contains(event.RequestContext.DomainName, ".lambda-url.") {
			return streamed(ctx, serve), nil
		}
		return buffered(ctx, serve), nil
	}
}

func request(ctx context.Context, event events.APIGatewayV2HTTPRequest) *http.Request {
	// AWS writes the request context, so a client cannot claim to be signed.
	if authorizer := event.RequestContext.Authorizer; authorizer != nil && authorizer.IAM != nil && authorizer.IAM.AccessKey+authorizer.IAM.UserARN != "" {
		ctx = server.Signed(ctx)
	}
	var body io.Reader = strings.NewReader(event.Body)
	if event.IsBase64Encoded {
		body = base64.NewDecoder(base64.StdEncoding, body)
	}
	r := &http.Request{
		Method: event.RequestContext.HTTP.Method, URL: address(event), Host: event.RequestContext.DomainName,
		Proto: "HTTP/1.1", ProtoMajor: 1, ProtoMinor: 1, Header: http.Header{},
		Body: io.NopCloser(body), ContentLength: -1, RemoteAddr: event.RequestContext.HTTP.SourceIP,
	}
	for name, value := range event.Headers {
		r.Header.Set(name, value)
	}
	return r.WithContext(ctx)
}

// address leaves out the stage, which API Gateway keeps at the start of the path.
func address(event events.APIGatewayV2HTTPRequest) *url.URL {
	path := event.RawPath
	if rest, staged := strings.CutPrefix(path, "/"+event.RequestContext.Stage+"/"); staged && isRoot(rest) {
		path = "/" + rest
	}
	u, err := url.ParseRequestURI(path)
	if err != nil {
		u = &url.URL{Path: "/"}
	}
	u.RawQuery = event.RawQueryString
	return u
}

// isRoot tells a stage called v1 from the start of a route under a custom domain.
func isRoot(path string) bool {
	first, _, _ := strings.Cut(path, "/")
	return first == "v1" || first == "beta" || first == "healthz" || first == "openapi.json"
}

// writer sends a response's body to out, after telling onHead of its status and headers.
type writer struct {
	header http.Header
	out    io.Writer
	onHead func(status int, headers map[string]string)
}

func (w *writer) Header() http.Header { return w.header }

func (w *writer) WriteHeader(status int) {
	if w.onHead == nil {
		return
	}
	headers := make(map[string]string, len(w.header))
	for name, values := range w.header {
		headers[name] = strings.Join(values, ", ")
	}
	delete(headers, "Content-Length") // AWS frames the body itself
	w.onHead(status, headers)
	w.onHead = nil
}

func (w *writer) Write(p []byte) (int, error) {
	w.WriteHeader(http.StatusOK)
	return w.out.Write(p)
}

// Flush has nothing to do: each write has been read before it returns.
func (w *writer) Flush() {}

type serveFunc func(context.Context, http.ResponseWriter)

func (w *writer) answer(ctx context.Context, serve serveFunc) {
	if err := reply.Safely(func() error { serve(ctx, w); return nil }); err != nil {
		reply.Fail(w, err)
	}
	w.WriteHeader(http.StatusOK)
}

// streamed returns as soon as the head is known. The invocation lasts until the body is closed.
func streamed(ctx context.Context, serve serveFunc) *events.LambdaFunctionURLStreamingResponse {
	ctx, cancel := context.WithCancel(ctx)
	pipe, out := io.Pipe()
	body := cancellingBody{pipe, cancel}
	ready := make(chan *events.LambdaFunctionURLStreamingResponse, 1)
	w := &writer{header: http.Header{}, out: out, onHead: func(status int, headers map[string]string) {
		ready <- &events.LambdaFunctionURLStreamingResponse{StatusCode: status, Headers: headers, Body: body}
	}}
	go func() {
		defer cancel()
		defer out.Close()
		w.answer(ctx, serve)
	}()
	return <-ready
}

// cancellingBody stops the handler, and so its call to a model, once the runtime stops reading.
// That is all that a function can notice: Lambda does not tell it when the client has left.
type cancellingBody struct {
	io.ReadCloser
	cancel context.CancelFunc
}

func (b cancellingBody) Close() error {
	b.cancel()
	return b.ReadCloser.Close()
}

func buffered(ctx context.Context, serve serveFunc) (response events.APIGatewayV2HTTPResponse) {
	var body strings.Builder
	w := &writer{header: http.Header{}, out: &body, onHead: func(status int, headers map[string]string) {
		response.StatusCode, response.Headers = status, headers
	}}
	w.answer(ctx, serve)
	response.Body = body.String()
	return response
}
