// Package aml reads AML: guardrail definitions, and the call sites in agents,
// which it compiles to a plan. Reading a file lints it.
package aml

import (
	"regexp"
	"slices"
	"sync"
	"time"

	"handrail/internal/wiring"
	"handrail/shared/guardrail"
	"handrail/shared/source"
)

// The suffixes of AML's files.
const (
	DefinitionSuffix = ".guardrail.md"
	AgentSuffix      = ".agent.md"
)

// A definition's status.
const (
	statusDeprecated = "deprecated"
	statusDisabled   = "disabled"
)

// Definition is a guardrails/<id>.guardrail.md file.
type Definition struct {
	SpecVersion string `json:"spec_version" required:"true" enum:"1.2"`
	ID          string `json:"guardrail_id" required:"true"`
	Version     string `json:"version" required:"true"`
	Status      string `json:"status" required:"true" enum:"active,deprecated,disabled"`
	Meta        struct {
		Name        string   `json:"name" required:"true"`
		Description string   `json:"description"`
		Owner       string   `json:"owner"`
		Tags        []string `json:"tags"`
		LastUpdated string   `json:"last_updated"`
	} `json:"meta" required:"true"`
	Behaviour struct {
		ResultType   guardrail.ResultType    `json:"result_type" required:"true" enum:"score,transform,annotate,enrich"`
		ContentTypes []guardrail.ContentType `json:"content_types" required:"true" enum:"text,image,video,document"`
	} `json:"behaviour" required:"true"`
	// Transport is nil for a built-in.
	Transport  *Transport `json:"transport"`
	Invocation Invocation `json:"invocation"`
	Fallback   struct {
		Enabled     bool   `json:"enabled"`
		ID          string `json:"fallback_guardrail_id"`
		EmitWarning bool   `json:"emit_warning"`
	} `json:"fallback"`

	// Extension is Handrail's own part of x-handrail.
	Extension Extension `json:"-"`
	// Prose is the Markdown after the front matter.
	Prose string `json:"-"`
	// File is where the definition was read, and Shipped is true if that is in the binary.
	File    string `json:"-"`
	Shipped bool   `json:"-"`
	// Local is the check made in this process, or nil if no backend here can.
	Local guardrail.Guardrail `json:"-"`
	// HasOptions is true if x-handrail says how the check is to run.
	HasOptions bool `json:"-"`
	// Source is the file as it was read. Cached answers are keyed on it.
	Source string `json:"-"`

	node *source.Node
}

// Invocation is how a transport is called, and what a failure scores.
type Invocation struct {
	TimeoutMS       int       `json:"timeout_ms" min:"1" max:"900000"`
	OnTimeout       synthetic `json:"on_timeout"`
	OnProviderError synthetic `json:"on_provider_error"`
	RetryPolicy     struct {
		MaxAttempts int `json:"max_attempts" min:"1" max:"100"`
		BackoffMS   int `json:"backoff_ms" min:"0" max:"900000"`
	} `json:"retry_policy"`
}

type synthetic struct {
	Severity int `json:"severity" min:"0" max:"10"`
}

// Extension is the keys of x-handrail that are not a backend's options.
type Extension struct {
	// Check names the backend. Reading a definition fills it in where it is implied.
	Check  string   `json:"check"`
	Accept []string `json:"accept" enum:"fail-open,no-fallback"`

	Breaker *Breaker `json:"breaker"`
	Cache   *Cache   `json:"cache"`
	Budget  *Budget  `json:"budget"`
}

// Spec returns what a backend is told about d.
func (d *Definition) Spec(secrets guardrail.Secrets) guardrail.Spec {
	return guardrail.Spec{ID: d.ID, ResultType: d.Behaviour.ResultType, ContentTypes: d.Behaviour.ContentTypes, Secrets: secrets}
}

// Operator returns what a redacting built-in was told to write in place of a finding, or "".
func (d *Definition) Operator() string { return d.node.Get("x-handrail/operator").Value() }

// Disabled reports whether d must not be run.
func (d *Definition) Disabled() bool { return d.Status == statusDisabled }

// FallbackID returns the guardrail that answers when d fails, or "".
func (d *Definition) FallbackID() string {
	if !d.Fallback.Enabled || d.Transport == nil {
		return ""
	}
	return d.Fallback.ID
}

// readDefinition returns nil only if the file has no usable front matter.
func readDefinition(file *source.File) *Definition {
	front, prose := file.FrontMatter()
	if front == nil {
		return nil
	}
	d := &Definition{Prose: prose, File: file.Path, Source: file.Text, node: front}
	d.Invocation.TimeoutMS = int(wiring.DefinitionTimeout.Milliseconds())
	d.Invocation.OnTimeout.Severity, d.Invocation.OnProviderError.Severity = guardrail.MaxSeverity, guardrail.MaxSeverity
	d.Invocation.RetryPolicy.MaxAttempts, d.Invocation.RetryPolicy.BackoffMS = wiring.DefinitionAttempts, int(wiring.Backoff.Milliseconds())
	d.Fallback.EmitWarning = true

	var rest struct {
		Extension *source.Node `json:"x-handrail"`
		// AML's text allows credentials beside the transport as well as in it.
		Credentials *Credentials `json:"credentials"`
	}
	front.Decode(d, &rest)
	d.lintIdentity(file.Stem)
	if d.Transport != nil && front.Get("transport").Kind == source.Map {
		d.Transport.lint(front, rest.Credentials)
	}
	return d
}

var semanticVersion = sync.OnceValue(func() *regexp.Regexp {
	const number, labels = `(0|[1-9]\d*)`, `[0-9A-Za-z-]+(\.[0-9A-Za-z-]+)*`
	return regexp.MustCompile(`^` + number + `\.` + number + `\.` + number + `(-` + labels + `)?(\+` + labels + `)?$`)
})

func validID(id string) bool {
	return len(id) >= 3 && len(id) <= 64 && !slices.ContainsFunc([]byte(id), func(c byte) bool {
		return (c < 'a' || c > 'z') && (c < '0' || c > '9') && c != '_' && c != '-'
	})
}

func (d *Definition) lintIdentity(stem string) {
	n := d.node
	switch {
	case d.ID == "":
	case !validID(d.ID):
		n.At("guardrail_id").Errorf("guardrail_id %q must be 3 to 64 lower-case letters, digits, - or _", d.ID)
	case d.ID != stem:
		n.At("guardrail_id").Warnf("the file's name differs from its guardrail_id; rename it %s%s", d.ID, DefinitionSuffix)
	}
	if d.Version != "" && d.Version != "1.0.0" && !semanticVersion().MatchString(d.Version) {
		n.At("version").Errorf("version %q must be a semantic version, such as 1.0.0", d.Version)
	}

	updated := d.Meta.LastUpdated
	_, notDate := time.Parse(time.DateOnly, updated)
	_, notTimestamp := time.Parse(time.RFC3339, updated)
	if updated != "" && notDate != nil && notTimestamp != nil {
		n.At("meta/last_updated").Errorf("meta.last_updated %q must be an ISO date, such as 2026-01-31", updated)
	}
	if updated == "" && d.Status == statusDeprecated {
		n.At("status").Errorf("a deprecated guardrail needs meta.last_updated; add the date")
	}
}

// lintFailurePolicy needs the extension, which says what the author accepts.
func (d *Definition) lintFailurePolicy() {
	n := d.node
	if d.Transport == nil {
		for _, key := range []string{"invocation", "fallback", "credentials"} {
			if n.Get(key) != nil && (key != "fallback" || d.Fallback.Enabled) {
				n.At(key).Warnf("%s has no effect on a built-in; remove it, or add a transport", key)
			}
		}
		return
	}
	if n.Get("invocation") == nil {
		n.At("transport").Errorf("a transport needs an invocation block; add one with timeout_ms")
	}
	if d.Behaviour.ResultType == guardrail.Score && !slices.Contains(d.Extension.Accept, "fail-open") {
		for key, on := range map[string]synthetic{"on_timeout": d.Invocation.OnTimeout, "on_provider_error": d.Invocation.OnProviderError} {
			if on.Severity == 0 {
				n.At("invocation/"+key+"/severity").Errorf("invocation.%s.severity 0 fails open, so unchecked content passes; "+
					"raise it, or accept that with x-handrail: {accept: [fail-open]}", key)
			}
		}
	}
	switch {
	case d.Fallback.Enabled && d.Fallback.ID == "":
		n.At("fallback").Errorf("fallback.fallback_guardrail_id is required when the fallback is enabled")
	case d.Fallback.Enabled, slices.Contains(d.Extension.Accept, "no-fallback"):
	case n.Get("fallback") == nil:
		n.At("transport").Warnf("a transport has no fallback block; add one, or accept that with x-handrail: {accept: [no-fallback]}")
	default:
		n.At("fallback/enabled").Errorf("fallback.enabled is false beside a transport; " +
			"enable it, or accept that with x-handrail: {accept: [no-fallback]}")
	}
}
