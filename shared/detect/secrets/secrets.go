// Package secrets finds credentials: vendors' keys by their format, private
// keys, JWTs, connection strings, and passwords and keys by their label.
// Identifiers and hashes with no such label are left alone.
package secrets

import (
	"handrail/shared/detect"
	"handrail/shared/detect/fold"
	"handrail/shared/detect/internal/structure"
	"handrail/shared/detect/redact"
	"handrail/shared/guardrail"
)

// The types that belong to no one vendor, and those that package pii shares.
//
//nolint:gosec // These are names of types.
const (
	password         = "PASSWORD"
	apiKey           = "API_KEY"
	accessToken      = "ACCESS_TOKEN"
	privateKey       = "PRIVATE_KEY"
	connectionString = "CONNECTION_STRING"
	awsAccessKey     = "AWS_ACCESS_KEY"
	awsSecretKey     = "AWS_SECRET_KEY"
)

// A secret is certain by its format, or likely by its label.
const (
	likely  = 0.8
	certain = 0.99
)

type options struct {
	Allow []string `json:"allow"`
	// ConnectionStrings is "whole", the default, or "password" to leave the host and the user readable.
	ConnectionStrings string `json:"connection_strings" enum:"whole,password"`
	redact.Config
}

// Backend returns the check "secrets".
func Backend() guardrail.Backend {
	return guardrail.WithOptions(guardrail.Backend{
		Name:         "secrets",
		ResultTypes:  []guardrail.ResultType{guardrail.Transform, guardrail.Score},
		ContentTypes: []guardrail.ContentType{guardrail.Text},
	}, func(spec guardrail.Spec, o options) (guardrail.Guardrail, error) {
		scanner, err := detect.Allowing(Scanner{passwordOnly: o.ConnectionStrings == "password"}, o.Allow)
		if err != nil {
			return nil, err
		}
		return detect.Scanning(spec, "secrets", scanner, o.Config)
	})
}

// Scanner is the [detect.Scanner] of secrets.
type Scanner struct {
	passwordOnly bool // of a connection string
}

// Find returns the secrets in text, which a field named key holds.
func (s Scanner) Find(text, key string) []guardrail.Finding {
	return redact.Merge(fold.New(text).Scan(func(view string) []guardrail.Finding { return s.FindInView(view, key) }))
}

// FindInView is Find for a caller that does the folding. Its findings may overlap.
func (s Scanner) FindInView(view, key string) []guardrail.Finding {
	found := appendTokens(nil, view)
	found = appendConnectionStrings(found, view, !s.passwordOnly)
	found = appendPrivateKeys(found, view)
	found = appendArguments(found, view)
	found = appendFields(found, view, key)
	return appendLabelled(found, view)
}

// labelReach is how far past its label a value's last word can start.
const labelReach = longestGap + len(`\"Bearer `) + longestQuoted

// Holds implements [detect.Scanner]. A token is one word, so it needs none.
func (Scanner) Holds(view string) []detect.Hold {
	var holds []detect.Hold
	for b := range privateKeys(view) {
		if b.open {
			b.end = detect.Open
		}
		holds = append(holds, detect.Hold{Start: b.start, End: b.end})
	}
	if start := partialArmour(view); start >= 0 {
		holds = append(holds, detect.Hold{Start: start, End: detect.Open})
	}
	for l := range labelsIn(view) {
		if len(view)-l.end <= labelReach && isUndecided(view, l) {
			holds = append(holds, detect.Hold{Start: l.end, End: detect.Open})
		}
	}
	for a := range passwordArguments(view) {
		if opensQuote(view, a.start) {
			holds = append(holds, detect.Hold{Start: a.start, End: detect.Open})
		}
	}
	for start, end := range structure.Holds(view, isSecretLabel, detect.Open) {
		holds = append(holds, detect.Hold{Start: start, End: end})
	}
	return holds
}

// Lookback implements [detect.Scanner].
func (Scanner) Lookback(view string) int {
	return max(0, len(view)-max(longestLabel+labelReach, commandReach+longestQuoted, structure.Reach)-lineReach)
}
