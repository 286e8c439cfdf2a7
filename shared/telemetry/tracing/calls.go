package tracing

import (
	"context"
	"net/http"

	awsmiddleware "github.com/aws/aws-sdk-go-v2/aws/middleware"
	"github.com/aws/aws-xray-sdk-go/v2/header"
	"github.com/aws/aws-xray-sdk-go/v2/xray"
	"github.com/aws/smithy-go/middleware"
	smithyhttp "github.com/aws/smithy-go/transport/http"
)

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

// traceHTTP records the host and the status. The trace id is not sent to outside services.
func traceHTTP(next http.RoundTripper) http.RoundTripper {
	return roundTripper(func(r *http.Request) (*http.Response, error) {
		_, segment := begin(r.Context(), r.URL.Hostname())
		if segment == nil {
			return next.RoundTrip(r)
		}
		response, err := next.RoundTrip(r)
		end(segment, "remote", response, func() {
			request := segment.GetHTTP().GetRequest()
			request.Method, request.URL = r.Method, r.URL.Scheme+"://"+r.URL.Host
		})
		return response, err
	})
}

// traceAWS records the service, operation and status, and passes the trace on,
// so that an invoked function's segment joins it.
func traceAWS(stack *middleware.Stack) error {
	trace := func(ctx context.Context, in middleware.DeserializeInput, next middleware.DeserializeHandler) (middleware.DeserializeOutput, middleware.Metadata, error) {
		_, segment := begin(ctx, awsmiddleware.GetServiceID(ctx))
		request, isHTTP := in.Request.(*smithyhttp.Request)
		if trace := downstreamHeader(ctx, segment); isHTTP && trace != "" {
			// The request is already signed, and this header is never part of a signature.
			request.Header.Set(xray.TraceIDHeaderKey, trace)
		}
		if segment == nil {
			return next.HandleDeserialize(ctx, in)
		}
		out, metadata, err := next.HandleDeserialize(ctx, in)
		var response *http.Response
		if raw, ok := out.RawResponse.(*smithyhttp.Response); ok {
			response = raw.Response
		}
		end(segment, "aws", response, func() {
			call := segment.GetAWS()
			call["operation"], call["region"] = awsmiddleware.GetOperationName(ctx), awsmiddleware.GetRegion(ctx)
			call["request_id"], _ = awsmiddleware.GetRequestIDMetadata(metadata)
		})
		return out, metadata, err
	}
	return stack.Deserialize.Add(middleware.DeserializeMiddlewareFunc("HandrailTrace", trace), middleware.Before)
}

// downstreamHeader is the invocation's own header, with segment as the parent if there is one.
// The SDK would drop its Lineage, by which Lambda notices functions that call each other in a loop.
func downstreamHeader(ctx context.Context, segment *xray.Segment) string {
	incoming, _ := ctx.Value(xray.LambdaTraceHeaderKey).(string)
	if segment == nil {
		return incoming
	}
	outgoing := segment.DownstreamHeader()
	outgoing.AdditionalData = header.FromString(incoming).AdditionalData
	return outgoing.String()
}

// end closes a call's segment, after describe has added to it. response is nil if there was none.
func end(segment *xray.Segment, namespace string, response *http.Response, describe func()) {
	segment.Lock()
	status := 0
	if response != nil {
		status = response.StatusCode
		segment.GetHTTP().GetResponse().Status = status
	}
	segment.Namespace = namespace
	segment.Fault = status == 0 || status >= http.StatusInternalServerError
	segment.Error = !segment.Fault && status >= http.StatusBadRequest
	segment.Throttle = status == http.StatusTooManyRequests
	describe()
	segment.Unlock()
	segment.Close(nil)
}
