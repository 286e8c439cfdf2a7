// Package playground is the web page of `handrail serve`. Its routes are the
// page's own, and are no part of the public API.
package playground

import (
	"embed"
	"io/fs"
	"net/http"
	"sync"

	"handrail/shared/server/reload"
	"handrail/shared/server/reply"
)

//go:embed web
var web embed.FS

// With no Trusted Types policy allowed, the browser itself refuses to parse a string as markup.
const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

type playground struct {
	live     *reload.Live
	loopback bool
	saving   sync.Mutex
}

// New returns the pages for server.Config, which checks who is calling.
// loopback says that only this machine can connect; without it nothing is saved.
func New(live *reload.Live, loopback bool) http.Handler {
	p := &playground{live: live, loopback: loopback}
	mux := http.NewServeMux()
	for pattern, handle := range map[string]reply.Handler{
		"/":                                   notFound,
		"GET /{$}":                            asset,
		"GET /playground/{file}":              asset,
		"GET /playground/api/project":         p.overview,
		"POST /playground/api/check":          p.check,
		"POST /playground/api/replay/{agent}": p.replay,
		"GET /playground/api/rules/{agent}":   p.openRules,
		"POST /playground/api/rules/{agent}":  p.previewRules,
		"PUT /playground/api/rules/{agent}":   p.saveRules,
	} {
		mux.Handle(pattern, handle)
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", contentSecurityPolicy)
		w.Header().Set("Referrer-Policy", "same-origin")
		mux.ServeHTTP(w, r)
	})
}

func asset(w http.ResponseWriter, r *http.Request) error {
	name := "web/index.html"
	if file := r.PathValue("file"); file != "" {
		name = "web/" + file
	}
	if _, err := fs.Stat(web, name); err != nil {
		return notFound(w, r)
	}
	http.ServeFileFS(w, r, web, name) //nolint:gosec // only embedded files can be named
	return nil
}

func notFound(http.ResponseWriter, *http.Request) error {
	return reply.Errorf(reply.NotFound, "there is no such route; the playground is at /, and GET /openapi.json lists the API")
}
