package bedrock

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/aws/aws-sdk-go-v2/service/bedrockruntime"
	"github.com/aws/aws-sdk-go-v2/service/bedrockruntime/types"

	"handrail/normalize"
	"handrail/shared/guardrail"
	"handrail/shared/outbound"
	"handrail/shared/provider"
)

// applied is the answer of ApplyGuardrail.
type applied struct {
	normalize.BedrockGuardrail
	usage usage
	raw   provider.Raw
}

// usage is how many text units each policy read. A policy that is off for the side in use reads none.
type usage map[string]any

// skipped reports whether Bedrock says that none of these counters, or with none given no counter at all, rose.
func (u usage) skipped(counters ...string) bool {
	stated := false
	for counter, value := range u {
		if units, ok := value.(float64); ok && (len(counters) == 0 || slices.Contains(counters, counter)) {
			if stated = true; units > 0 {
				return false
			}
		}
	}
	return stated
}

// apply sends blocks, which hold the batch if they are text.
func (j job) apply(ctx context.Context, batch provider.Batch, blocks ...types.GuardrailContentBlock) (applied, error) {
	input := &bedrockruntime.ApplyGuardrailInput{
		GuardrailIdentifier: &j.GuardrailID,
		GuardrailVersion:    &j.GuardrailVersion,
		Source:              types.GuardrailContentSourceInput,
		Content:             blocks,
	}
	if j.isOutput() {
		input.Source = types.GuardrailContentSourceOutput
	}
	if !j.transform {
		input.OutputScope = types.GuardrailOutputScopeFull // scores below the guardrail's own thresholds too
	}
	var answer struct {
		normalize.BedrockGuardrail
		Usage usage `json:"usage"`
	}
	body, err := Call(ctx, j.client, (*bedrockruntime.Client).ApplyGuardrail, input, &answer, InRegionOf(j.GuardrailID))
	if err != nil {
		return applied{}, sizeError(batch, err)
	}
	a := applied{BedrockGuardrail: answer.BedrockGuardrail, usage: answer.Usage}
	// The output of a part can end in half a value, which Bedrock could not recognise.
	mask := provider.MaskKeys("match", "text")
	if batch.Whole() {
		mask = maskMatches(a.Findings())
	}
	a.raw = j.Raw(body, mask)
	return a, nil
}

// maskMatches hides each match, also in the output, where one that was only detected remains.
func maskMatches(findings []normalize.BedrockFinding) provider.Mask {
	var pairs []string
	for _, f := range findings {
		if f.Match != "" && !f.Anonymized() {
			pairs = append(pairs, f.Match, provider.Masked)
		}
	}
	inOutput, byKey := strings.NewReplacer(pairs...), provider.MaskKeys("match")
	return func(key, value string) string {
		if key == "text" {
			return inOutput.Replace(value)
		}
		return byKey(key, value)
	}
}

func textBlock(text string, qualifiers ...types.GuardrailContentQualifier) types.GuardrailContentBlock {
	return &types.GuardrailContentBlockMemberText{Value: types.GuardrailTextBlock{Text: &text, Qualifiers: qualifiers}}
}

// covers fails if the guardrail skipped any text besides the exempt characters.
func (a applied) covers(exempt int) error {
	if text := a.Coverage.Text; text.Guarded < text.Total-exempt {
		return outbound.BadAnswer(service, "the guardrail looked at only %d of %d characters", text.Guarded, text.Total)
	}
	return nil
}

func misconfigured(format string, args ...any) error {
	return guardrail.Errorf(guardrail.Misconfigured, "the Bedrock guardrail "+format, args...)
}

func (j job) scored(a applied) (provider.Answer, error) {
	scores, err := a.Scores()
	if err != nil {
		return provider.Answer{}, outbound.BadAnswer(service, "%v", err)
	}
	j.Unmatched(scores, normalize.Blocklist, normalize.Profanity)
	if j.Moderation && !a.BlocksPersonalData() {
		maps.DeleteFunc(scores, func(category string, _ float64) bool { return normalize.Within(category, normalize.PII) })
	}
	switch {
	case scores.Highest() > 0:
	case j.Moderation && a.usage.skipped("contentPolicyUnits", "contentPolicyImageUnits"):
		return provider.Answer{}, misconfigured("did not look for harm in the %s: give it content filters", j.side())
	case a.usage.skipped():
		return provider.Answer{}, misconfigured("has no policy for the %s", j.side())
	}
	return provider.Answer{Scores: scores, Raw: a.raw}, nil
}

func (j job) scoreByGuardrail(ctx context.Context, limit int) (guardrail.Result, error) {
	if j.mustGround() || j.hasSource() && j.isOutput() && len(j.Categories) == 0 {
		return j.scoreWithSource(ctx, min(limit, maxGrounded))
	}
	return j.Score(ctx, append(provider.Calls(provider.Pack(j.texts, limit), j.scoreText), provider.Calls(j.images, j.scoreImage)...))
}

func (j job) scoreText(ctx context.Context, batch provider.Batch) (provider.Answer, error) {
	a, err := j.apply(ctx, batch, textBlock(batch.Text()))
	if err != nil {
		return provider.Answer{}, err
	}
	if err := a.covers(0); err != nil {
		return provider.Answer{}, err
	}
	return j.scored(a)
}

func (j job) scoreImage(ctx context.Context, image provider.Image) (provider.Answer, error) {
	a, err := j.apply(ctx, nil, &types.GuardrailContentBlockMemberImage{Value: types.GuardrailImageBlock{
		Format: types.GuardrailImageFormat(image.Format),
		Source: &types.GuardrailImageSourceMemberBytes{Value: image.Data},
	}})
	if err != nil {
		return provider.Answer{}, err
	}
	if a.Coverage.Images.Guarded == 0 {
		return provider.Answer{}, outbound.BadAnswer(service, "the guardrail did not look at the image: give its content filters the IMAGE modality")
	}
	return j.scored(a)
}
