// Package pii finds personal data: contact details, cards and accounts, and the
// ids of many countries by their layout, checksum and nearby words, and names
// and street addresses with a tagger.
package pii

import (
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"

	"handrail/shared/detect"
	"handrail/shared/detect/fold"
	"handrail/shared/detect/redact"
	"handrail/shared/detect/secrets"
	"handrail/shared/guardrail"
)

// defaultMinScore is the lowest score that rounds to the default threshold.
const defaultMinScore = 0.45

// Options say what to find. The zero value finds the default types.
type Options struct {
	// Types defaults to all but those that ordinary text is full of, such as URL and AGE.
	// The name DEFAULT stands for that set, and RECORD_IDS for the ids of patients, customers and the like.
	Types []string `json:"types"`
	// Exclude takes types away from Types.
	Exclude []string `json:"exclude"`
	// Allow lists values that are never reported; "@example.com" allows a domain.
	Allow []string `json:"allow"`
	// MinScore defaults to 0.45.
	MinScore *float64 `json:"min_score" min:"0" max:"1"`
	// PublicFigures is "find", the default, or "keep" to leave well-known people's names readable.
	PublicFigures string `json:"public_figures" enum:"find,keep"`
}

type backendOptions struct {
	Options
	redact.Config
}

// Backend returns the check "pii".
func Backend() guardrail.Backend {
	return guardrail.WithOptions(guardrail.Backend{
		Name:         "pii",
		ResultTypes:  []guardrail.ResultType{guardrail.Transform, guardrail.Score},
		ContentTypes: []guardrail.ContentType{guardrail.Text},
	}, func(spec guardrail.Spec, o backendOptions) (guardrail.Guardrail, error) {
		scanner, err := New(o.Options)
		if err != nil {
			return nil, err
		}
		return detect.Scanning(spec, "pii", scanner, o.Config)
	})
}

type scanner struct {
	types      map[string]bool
	minScore   float64
	keepPublic bool
}

// New returns a scanner of personal data. Its errors are [guardrail.OptionError] values.
func New(o Options) (detect.Scanner, error) {
	d := &scanner{types: map[string]bool{}, minScore: defaultMinScore, keepPublic: o.PublicFigures == "keep"}
	if o.MinScore != nil {
		d.minScore = *o.MinScore
	}
	if o.Types == nil {
		o.Types = []string{"DEFAULT"}
	}
	err := errors.Join(d.choose("types", o.Types, true), d.choose("exclude", o.Exclude, false))
	if err == nil && len(d.types) == 0 {
		err = guardrail.BadOption("types", "no type is left to find, so every text would pass")
	}
	allowing, allowErr := detect.Allowing(d, o.Allow)
	return allowing, errors.Join(err, allowErr)
}

func (d *scanner) choose(option string, chosen []string, wanted bool) error {
	var faults []error
	for i, name := range chosen {
		name, matched := canonicalType(name), false
		known := knownTypes()
		for _, kind := range known {
			if !isIn(name, kind) {
				continue
			}
			if matched = true; wanted {
				d.types[kind] = true
			} else {
				delete(d.types, kind)
			}
		}
		if !matched {
			faults = append(faults, guardrail.BadOption(fmt.Sprint(option, "/", i),
				"unknown type %q: use DEFAULT, RECORD_IDS or any of %s", name, strings.Join(known, ", ")))
		}
	}
	return errors.Join(faults...)
}

func (d *scanner) wantsSecrets() bool {
	return d.types[password] || d.types[awsAccessKey] || d.types[awsSecretKey]
}

func (d *scanner) wantsNames() bool { return d.types[person] || d.types[address] || d.wantsPlaces() }

func (d *scanner) wantsPlaces() bool { return d.types[location] || d.types[group] }

// Find implements [detect.Scanner].
func (d *scanner) Find(text, key string) []guardrail.Finding {
	folded := fold.New(text)
	found := folded.Scan(func(view string) []guardrail.Finding {
		return d.findInView(view, key,
			view == folded.Cased())
	})
	found = redact.Merge(slices.DeleteFunc(found, func(f guardrail.Finding) bool { return !d.wants(f) }))
	if !d.wantsSecrets() {
		return found
	}
	// Redacting an address inside a token would hide the rest of that token from
	// a later check for secrets, so such a token goes whole.
	credentials := folded.Scan(func(view string) []guardrail.Finding { return secrets.Scanner{}.FindInView(view, key) })
	credentials = slices.DeleteFunc(credentials, func(f guardrail.Finding) bool { return !d.wants(f) && !overlapsAny(f, found) })
	if len(credentials) == 0 {
		return found
	}
	return redact.Merge(append(found, credentials...))
}

func (d *scanner) wants(f guardrail.Finding) bool { return d.types[f.Type] && f.Score >= d.minScore }

// overlapsAny takes findings that are disjoint and in order.
func overlapsAny(f guardrail.Finding, findings []guardrail.Finding) bool {
	i := sort.Search(len(findings), func(i int) bool { return findings[i].End > f.Start })
	return i < len(findings) && findings[i].Start < f.End
}
