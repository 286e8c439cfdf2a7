// Package bedrock scores and masks content with Amazon Bedrock: ApplyGuardrail
// where a guardrail is named, and InvokeGuardrailChecks where none is.
package bedrock

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"handrail/normalize"
	"handrail/shared/guardrail"
	"handrail/shared/provider"
)

// options configures the bedrock backend.
type options struct {
	provider.Common
	Region           string `json:"region"`
	GuardrailID      string `json:"guardrail_id"`
	GuardrailVersion string `json:"guardrail_version"`
	// Source is which side of the guardrail applies. By default it goes by the position.
	Source string `json:"source" enum:"input,output"`
	// TextUnits is how many thousand characters one call may hold.
	TextUnits int `json:"text_units" min:"1" max:"1000"`
	// QueryField names the field that holds the question, for a grounding check.
	QueryField string `json:"query_field"`
	// Entities are the kinds of personal data to look for when no guardrail is named.
	Entities []string `json:"entities"`
	// Moderation scores harm with a guardrail that may also be there to mask:
	// personal data then counts only if the guardrail blocks it.
	Moderation bool `json:"moderation"`
}

// Backend returns the bedrock backend.
func Backend() guardrail.Backend {
	return guardrail.WithOptions(provider.Backend("bedrock", guardrail.Score, guardrail.Transform), func(spec guardrail.Spec, o options) (guardrail.Guardrail, error) {
		faults := []error{o.Prepare(normalize.Bedrock, nil)}
		for i, name := range o.Entities {
			if !slices.ContainsFunc(allEntities(), isNamed(name)) {
				faults = append(faults, guardrail.BadOption(fmt.Sprint("entities/", i), "Bedrock does not find %q: use one of %v", name, allEntities()))
			}
		}
		if spec.ResultType == guardrail.Transform && len(o.Categories) > 0 {
			faults = append(faults, guardrail.BadOption("categories", "applies to a score, not to a transform"))
		}
		client := &Client{Region: o.Region, Endpoint: o.Endpoint}
		return guardrail.Func(func(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
			return check(ctx, spec, o, client, req)
		}), errors.Join(faults...)
	})
}

// job is one request, with the settings filled in.
type job struct {
	options
	client    *Client
	req       guardrail.Request
	texts     []guardrail.Field
	images    []provider.Image
	transform bool
}

func check(ctx context.Context, spec guardrail.Spec, o options, client *Client, req guardrail.Request) (result guardrail.Result, err error) {
	// A guardrail with a grounding policy can refuse text that comes with no source, so grounding may have its own.
	if own := provider.Setting("", "BEDROCK_GROUNDING_GUARDRAIL_ID"); o.GuardrailID == "" && own != "" &&
		o.onlyGrounds() {
		o.GuardrailID = own
		o.GuardrailVersion = provider.Setting(o.GuardrailVersion, "BEDROCK_GROUNDING_GUARDRAIL_VERSION")
	}
	if o.GuardrailID == "" {
		// The setting's version belongs to the setting's guardrail.
		o.GuardrailID = provider.Setting("", "BEDROCK_GUARDRAIL_ID")
		o.GuardrailVersion = provider.Setting(o.GuardrailVersion, "BEDROCK_GUARDRAIL_VERSION")
	}
	o.GuardrailVersion = cmp.Or(o.GuardrailVersion, "DRAFT")
	j := job{options: o, client: client, req: req, transform: spec.ResultType == guardrail.Transform}

	var limits provider.ImageLimits
	if o.GuardrailID != "" && !j.transform {
		limits = provider.ImageLimits{Formats: []string{"png", "jpeg"}, Megabytes: 4}
	}
	if j.texts, j.images, err = limits.Sort(spec, req.Content); err != nil {
		return guardrail.Result{}, err
	}

	run := j.scoreByChecks
	switch {
	case o.GuardrailID != "" && j.transform:
		run = j.maskByGuardrail
	case o.GuardrailID != "":
		run = j.scoreByGuardrail
	case j.transform:
		run = j.maskByChecks
	}
	return fitting(ctx, cmp.Or(o.TextUnits, defaultTextUnits)*textUnit, run)
}

// isOutput reports whether the text goes to Bedrock as a model's words.
func (j job) isOutput() bool {
	if j.Source != "" {
		return strings.EqualFold(j.Source, "output")
	}
	return j.mustGround() || provider.FromModel(j.req.Position)
}

func (j job) side() string {
	if j.isOutput() {
		return "output"
	}
	return "input"
}
