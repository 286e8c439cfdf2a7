// Package testupstream is a model's server, in OpenAI's chat format, that says
// whatever the request's model tells it to:
//
//	say:A||B      A, or B once the conversation has an assistant's message
//	call:ARGS     a call of the tool send_mail
//	agent         what [Agent] does
//	raw:BODY      BODY as it is
//	status:CODE   an error that quotes the request, as real ones may
//
// Any other model repeats the last message's content.
// A stream has three characters in each chunk. At [Pause] it waits for [Server.Resume].
package testupstream

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// Pause marks where a stream waits.
const Pause = "<pause>"

type object = map[string]any

// Request is what the server was sent.
type Request struct {
	Header http.Header
	Body   string
}

// Server is a running upstream.
type Server struct {
	// URL is its base URL.
	URL string
	// Resume lets every paused stream go on.
	Resume func()

	resumed  chan struct{}
	mu       sync.Mutex
	requests []Request
}

// Start serves on loopback until the test ends.
func Start(tb testing.TB) *Server {
	s := &Server{resumed: make(chan struct{})}
	s.Resume = sync.OnceFunc(func() { close(s.resumed) })
	mux := http.NewServeMux()
	mux.HandleFunc("POST /v1/chat/completions", s.complete)
	server := httptest.NewServer(mux)
	tb.Cleanup(server.Close)
	tb.Cleanup(s.Resume)
	s.URL = server.URL + "/v1"
	return s
}

// Requests returns what has been sent so far.
func (s *Server) Requests() []Request {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.requests)
}

type message struct {
	Role    string
	Content any
}

func (s *Server) complete(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	s.mu.Lock()
	s.requests = append(s.requests, Request{r.Header, string(body)})
	s.mu.Unlock()
	var req struct {
		Model    string
		Stream   bool
		Messages []message
	}
	if json.Unmarshal(body, &req) != nil || len(req.Messages) == 0 {
		http.Error(w, "not a chat request", http.StatusBadRequest)
		return
	}

	w.Header().Set("Content-Type", "application/json")
	verb, text, _ := strings.Cut(req.Model, ":")
	tool := ""
	switch verb {
	case "raw":
		fmt.Fprint(w, text)
		return
	case "status":
		status, _ := strconv.Atoi(text)
		w.Header().Set("Retry-After", "7")
		w.WriteHeader(status)
		fmt.Fprint(w, encode(object{"error": object{"code": "some_code", "message": string(body)}}))
		return
	case "say":
	case "call":
		tool = "send_mail"
	case "agent":
		tool, text = playAgent(req.Messages)
	default:
		text = fmt.Sprint(req.Messages[len(req.Messages)-1].Content)
	}
	first, second, differs := strings.Cut(text, "||")
	if text = first; differs && slices.ContainsFunc(req.Messages, func(m message) bool { return m.Role == "assistant" }) {
		text = second
	}
	if req.Stream {
		s.stream(w, r, text, tool)
		return
	}
	said, finish := object{"role": "assistant", "content": text}, "stop"
	if tool != "" {
		said, finish = object{"role": "assistant", "content": nil, "tool_calls": []object{call(tool, text)}}, "tool_calls"
	}
	fmt.Fprint(w, answer("chat.completion", object{"message": said, "finish_reason": finish}))
}

func (s *Server) stream(w http.ResponseWriter, r *http.Request, text, tool string) {
	isCall := tool != ""
	w.Header().Set("Content-Type", "text/event-stream")
	send := func(delta object, finish any) {
		fmt.Fprintf(w, "data: %s\n\n", answer("chat.completion.chunk", object{"delta": delta, "finish_reason": finish}))
		_ = http.NewResponseController(w).Flush()
	}
	finish := "stop"
	if send(object{"role": "assistant"}, nil); isCall {
		opening := call(tool, "")
		opening["index"], finish = 0, "tool_calls"
		send(object{"tool_calls": []object{opening}}, nil)
	}
	for i, part := range strings.Split(text, Pause) {
		if i > 0 {
			select {
			case <-s.resumed:
			case <-r.Context().Done():
				return
			}
		}
		for piece := range slices.Chunk([]rune(part), 3) {
			if isCall {
				send(object{"tool_calls": []object{{"index": 0, "function": object{"arguments": string(piece)}}}}, nil)
			} else {
				send(object{"content": string(piece)}, nil)
			}
		}
	}
	send(object{}, finish)
	fmt.Fprint(w, "data: [DONE]\n\n")
}

func call(tool, arguments string) object {
	return object{"id": "call_1", "type": "function", "function": object{"name": tool, "arguments": arguments}}
}

func answer(kind string, choice object) string {
	choice["index"] = 0
	body := object{"id": "chatcmpl-1", "object": kind, "created": 1, "model": "stand-in", "choices": []object{choice}}
	if choice["finish_reason"] != nil {
		body["usage"] = object{"prompt_tokens": 5, "completion_tokens": 7, "total_tokens": 12}
	}
	return encode(body)
}

func encode(value any) string {
	data, _ := json.Marshal(value)
	return string(data)
}
