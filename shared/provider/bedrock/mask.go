package bedrock

import (
	"context"
	"maps"
	"slices"

	"github.com/aws/aws-sdk-go-v2/service/bedrockruntime/types"

	"handrail/normalize"
	"handrail/shared/detect/redact"
	"handrail/shared/guardrail"
	"handrail/shared/outbound"
	"handrail/shared/provider"
)

// Bedrock counts patterns, which cost nothing, apart from its own kinds of personal data.
const entityUnits, patternUnits = "sensitiveInformationPolicyUnits", "sensitiveInformationPolicyFreeUnits"

// maskByGuardrail gives a whole field the text that Bedrock returns. The parts
// of a long one overlap, so their masks are traced back and applied to the original.
func (j job) maskByGuardrail(ctx context.Context, limit int) (guardrail.Result, error) {
	var batches []provider.Batch
	for _, batch := range provider.Pack(j.texts, limit) {
		batches = slices.AppendSeq(batches, slices.Chunk(batch, limit/charsPerBlock))
	}
	answers, err := j.Run(ctx, provider.Calls(batches, j.maskBatch))
	if err != nil {
		return guardrail.Result{}, err
	}
	return j.transformed(answers, func(f guardrail.Finding, _ string) string { return "{" + f.Type + "}" })
}

func (j job) maskBatch(ctx context.Context, batch provider.Batch) (provider.Answer, error) {
	blocks := make([]types.GuardrailContentBlock, len(batch))
	for i, piece := range batch {
		blocks[i] = textBlock(piece.Text)
	}
	a, err := j.apply(ctx, batch, blocks...)
	if err != nil {
		return provider.Answer{}, err
	}
	switch outcome, err := a.Outcome(); {
	case err != nil:
		return provider.Answer{}, outbound.BadAnswer(service, "%v", err)
	case outcome == normalize.Blocked:
		return provider.Answer{}, guardrail.Errorf(guardrail.ProviderRejected, "the Bedrock guardrail blocked the content, so there is no masked text: a transform needs a guardrail that only anonymizes")
	case a.LeftPersonalData():
		return provider.Answer{}, misconfigured("found personal data in the %s and left it: set its action to ANONYMIZE",
			j.side())
	case outcome == normalize.Untouched && a.usage.skipped(entityUnits, patternUnits):
		return provider.Answer{}, misconfigured("did not look for personal data in the %s: enable that policy for it",
			j.side())
	case outcome == normalize.Untouched:
		return provider.Answer{Raw: a.raw}, a.covers(0)
	case len(a.Outputs) != len(batch):
		return provider.Answer{}, outbound.BadAnswer(service, "it has %d masked texts for %d that were sent", len(a.Outputs), len(batch))
	}

	answer := provider.Answer{Raw: a.raw, Texts: map[int]string{}}
	masks, changed := masksOf(a.Findings()), false
	for i, piece := range batch {
		masked := a.Outputs[i].Text
		if masked == nil || *masked == "" {
			return provider.Answer{}, outbound.BadAnswer(service, "a masked text is missing")
		}
		changed = changed || *masked != piece.Text
		findings, traced := masks.trace(piece.Text, *masked)
		switch {
		case piece.Whole:
			answer.Texts[piece.Field] = *masked
		case !traced:
			return provider.Answer{}, outbound.BadAnswer(service, "a masked text does not line up with the text that was sent")
		}
		answer.Findings = append(answer.Findings, provider.Batch{piece}.Locate(findings)...)
	}
	if !changed {
		return provider.Answer{}, outbound.BadAnswer(service, "it reports masks, but its text has none")
	}
	return answer, a.covers(0)
}

// transformed applies the answers to the content. Their findings carry Bedrock's type names.
func (j job) transformed(answers []provider.Answer, marker redact.Operator) (guardrail.Result, error) {
	texts, byField := map[int]string{}, map[int][]guardrail.Finding{}
	for _, answer := range answers {
		maps.Copy(texts, answer.Texts)
		for _, f := range answer.Findings {
			byField[f.Field] = append(byField[f.Field], f)
		}
	}
	var findings []guardrail.Finding
	for _, field := range j.texts {
		found := redact.Merge(byField[field.Index])
		if _, given := texts[field.Index]; !given && len(found) > 0 {
			texts[field.Index] = redact.Text(field.Text, found, marker)
		}
		for _, f := range found {
			f.Type = normalize.BedrockEntity(f.Type)
			findings = append(findings, f)
		}
	}
	content, err := j.req.Content.Rewrite(texts)
	if err != nil {
		return guardrail.Result{}, err
	}
	result := guardrail.Transformed(content).WithFindings(j.req.Content, findings)
	result.Raw = provider.JoinRaw(answers)
	return result, nil
}
