// Package server is the HTTP door: one handler for `handrail serve` and for
// the api function.
package server

import (
	_ "embed"
	"net/http"
	"strings"

	"handrail/internal/conversation"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/review"
	"handrail/shared/server/internal/chat"
	"handrail/shared/server/internal/gateway"
	"handrail/shared/server/internal/moderation"
	"handrail/shared/server/internal/request"
	"handrail/shared/server/reply"
	"handrail/shared/telemetry"
)

// Config is what a handler serves.
type Config struct {
	// Engine is asked once a request, so the project can change between requests.
	Engine func() *engine.Engine
	// Secrets looks up the keys that the settings name.
	Secrets guardrail.Secrets
	// Observer, if set, is told of every check.
	Observer telemetry.Observer
	// Loopback says that only this machine can connect, so the API key is optional.
	Loopback bool
	// Upstream, if set, is the chat routes' base URL, in place of the setting.
	Upstream string
	// Agent, if set, is the agent of a request that names none, in place of the setting.
	Agent string
	// Pages, if set, answers every path outside the API, for reviewers only.
	Pages http.Handler
}

type route struct {
	method, path string
	audience     audience
	handle       reply.Handler
}

type server struct {
	Config
	settings settings
	access   access
}

const (
	liteLLMPath = "/beta/litellm_basic_guardrail_api"
	portkeyPath = "/v1/portkey/webhook"
	// underAgent before a route chooses the agent, for clients that take a base URL and no headers.
	underAgent = "/agents/{" + request.AgentInPath + "}"
)

// New returns the handler for config and the process's settings. It does no I/O.
func New(config Config) (http.Handler, error) {
	settings, err := readSettings(config)
	if err != nil {
		return nil, err
	}
	if settings.agent != engine.DefaultAgent {
		if _, err := config.Engine().Registry.Plan(settings.agent); err != nil {
			return nil, err
		}
	}
	s := &server{Config: config, settings: settings, access: newAccess(config)}
	mux := http.NewServeMux()
	methods := map[string][]string{}
	for _, r := range s.routes() {
		paths := []string{r.path}
		if r.method == http.MethodPost && r.audience == callers {
			paths = append(paths, underAgent+r.path)
		}
		for _, path := range paths {
			mux.Handle(r.method+" "+path, s.guard(r.audience, r.handle))
			methods[path] = append(methods[path], r.method)
		}
	}
	for path, allowed := range methods {
		mux.Handle(path, s.guard(callers, wrongMethod(allowed)))
	}
	unknown := s.guard(callers, reply.Handler(notFound))
	mux.Handle("/v1/", unknown)
	mux.Handle("/beta/", unknown)
	mux.Handle("/agents/", unknown)
	if s.Pages != nil {
		unknown = s.guard(browsers, reply.Handler(s.page))
	}
	mux.Handle("/", unknown)
	return mux, nil
}

func (s *server) routes() []route {
	proxy := chat.Proxy{Open: s.openExchange, Upstream: s.settings.upstream}
	hooks := gateway.Hooks{Open: s.openExchange}
	moderations := moderation.Route{Engine: s.Engine, Guardrail: s.settings.moderation}
	return []route{
		{http.MethodGet, "/healthz", anyone, health},
		{http.MethodGet, "/openapi.json", callers, describe},
		{http.MethodPost, "/v1/check", callers, s.check},
		{http.MethodPost, "/v1/guardrails/{id}", callers, s.invoke},
		{http.MethodPost, "/v1/stream", callers, s.stream},
		{http.MethodPost, "/v1/chat/completions", callers, proxy.Completions},
		{http.MethodPost, "/v1/ai-sdk/chat", callers, proxy.AISDK},
		{http.MethodPost, "/v1/moderations", callers, moderations.Moderate},
		{http.MethodPost, liteLLMPath, callers, hooks.LiteLLM},
		{http.MethodPost, portkeyPath, callers, hooks.Portkey},
		{http.MethodGet, "/v1/reviews", reviewers, s.reviewing(listReviews)},
		{http.MethodGet, "/v1/reviews/{id}", callers, s.reviewing(outcome)},
		{http.MethodGet, "/v1/reviews/{id}/content", reviewers, s.reviewing(held)},
		{http.MethodPost, "/v1/reviews/{id}/approve", reviewers, s.reviewing(decide((*review.Desk).Approve))},
		{http.MethodPost, "/v1/reviews/{id}/reject", reviewers, s.reviewing(decide((*review.Desk).Reject))},
	}
}

func (s *server) openExchange(r *http.Request) (*conversation.Exchange, error) {
	x, err := request.Exchange(s.Engine(), r, s.settings.agent)
	if err == nil {
		x.TrustPrompts = s.settings.trustSystem
	}
	return x, err
}

// guard lets only the audience reach next.
func (s *server) guard(audience audience, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		if s.Observer != nil {
			r = r.WithContext(telemetry.NewContext(r.Context(), s.Observer))
		}
		if err := s.access.admit(w, r, audience); err != nil {
			refuse(w, r, err)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// refuse answers a request that reached no route, so that no gateway takes the answer for a pass.
func refuse(w http.ResponseWriter, r *http.Request, err error) {
	switch {
	case strings.HasSuffix(r.URL.Path, portkeyPath):
		gateway.RefusePortkey(w, err)
	case strings.HasSuffix(r.URL.Path, liteLLMPath) && reply.AsError(err).Code.Status() >= http.StatusInternalServerError:
		gateway.RefuseLiteLLM(w, err)
	default:
		reply.Fail(w, err)
	}
}

// Failing returns the handler of a server that could not be set up. Its
// callers are not authenticated, so the cause is for the log alone.
func Failing() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		refuse(w, r, reply.Errorf(reply.Misconfigured, "the server's project or settings are at fault; its log says how"))
	})
}

func (s *server) page(w http.ResponseWriter, r *http.Request) error {
	s.Pages.ServeHTTP(w, r)
	return nil
}

func notFound(http.ResponseWriter, *http.Request) error {
	return reply.Errorf(reply.NotFound, "there is no such route; GET /openapi.json lists them")
}

func wrongMethod(allowed []string) reply.Handler {
	return func(w http.ResponseWriter, _ *http.Request) error {
		w.Header().Set("Allow", strings.Join(allowed, ", "))
		return reply.Errorf(reply.MethodNotAllowed, "this route takes %s", strings.Join(allowed, " or "))
	}
}

func health(w http.ResponseWriter, _ *http.Request) error {
	return reply.JSON(w, map[string]string{"status": "ok"})
}

//go:embed openapi.json
var openAPI []byte

func describe(w http.ResponseWriter, _ *http.Request) error {
	reply.Encoded(w, http.StatusOK, openAPI)
	return nil
}
