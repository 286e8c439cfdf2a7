package bedrock

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/aws/aws-sdk-go-v2/service/bedrockruntime/types"

	"handrail/normalize"
	"handrail/shared/guardrail"
	"handrail/shared/outbound"
	"handrail/shared/provider"
)

// The limits of a grounding check, in characters.
const (
	maxSource   = 100_000
	maxQuery    = 1_000
	maxGrounded = 5_000
)

func (j job) hasSource() bool { return strings.TrimSpace(j.req.Context) != "" }

func (o options) mustGround() bool { return o.Names(normalize.Ungrounded, normalize.Irrelevant) }

func (o options) onlyGrounds() bool {
	isOther := func(c string) bool { return c != normalize.Ungrounded && c != normalize.Irrelevant }
	return o.mustGround() && !slices.ContainsFunc(o.Categories, isOther)
}

func (j job) queryField() string { return cmp.Or(j.QueryField, "query") }

// query returns the question that the content answers, or "" if it holds none.
func (j job) query() string {
	for _, field := range j.texts {
		if field.Name == j.queryField() && !field.IsKey && strings.TrimSpace(field.Text) != "" && utf8.RuneCountInString(field.Text) <= maxQuery {
			return field.Text
		}
	}
	return ""
}

func (j job) scoreWithSource(ctx context.Context, limit int) (guardrail.Result, error) {
	query, texts := j.query(), j.texts
	switch {
	case !j.hasSource():
		return guardrail.Result{}, guardrail.ErrNoContext
	case utf8.RuneCountInString(j.req.Context) > maxSource:
		return guardrail.Result{}, guardrail.Errorf(guardrail.InvalidRequest, `"context" is over Bedrock's limit of %d characters`, maxSource)
	case query == "" && j.Names(normalize.Irrelevant) && !j.Names(normalize.Ungrounded):
		return guardrail.Result{}, guardrail.Errorf(guardrail.InvalidRequest, "a relevance check needs the question, of up to %d characters, in the field %q", maxQuery, j.queryField())
	case query != "" && j.onlyGrounds():
		texts = slices.DeleteFunc(slices.Clone(texts), func(f guardrail.Field) bool { return f.Name == j.queryField() && f.Text == query })
	}
	calls := provider.Calls(provider.Pack(texts, limit), func(ctx context.Context, batch provider.Batch) (provider.Answer, error) {
		return j.scoreGrounded(ctx, batch, query)
	})
	answers, err := j.Run(ctx, append(calls, provider.Calls(j.images, j.scoreImage)...))
	if err != nil {
		return guardrail.Result{}, err
	}
	keepMostRelevant(answers)
	if query == "" { // relevance was not asked for, so it is not missing
		j.Categories = slices.DeleteFunc(slices.Clone(j.Categories), func(category string) bool { return category == normalize.Irrelevant })
	}
	return j.Join(answers), nil
}

// keepMostRelevant follows Bedrock, for which a reply is relevant if any part of it is.
func keepMostRelevant(answers []provider.Answer) {
	var best normalize.Scores
	for _, answer := range answers {
		if score, scored := answer.Scores[normalize.Irrelevant]; scored && (best == nil || score < best[normalize.Irrelevant]) {
			delete(best, normalize.Irrelevant)
			best = answer.Scores
		} else {
			delete(answer.Scores, normalize.Irrelevant)
		}
	}
}

// scoreGrounded sends a stand-in where there is no query, since Bedrock needs
// one, and then leaves out the relevance to it.
func (j job) scoreGrounded(ctx context.Context, batch provider.Batch, query string) (provider.Answer, error) {
	sent := cmp.Or(query, "What does the source say?")
	a, err := j.apply(ctx, batch,
		textBlock(j.req.Context, types.GuardrailContentQualifierGroundingSource),
		textBlock(sent, types.GuardrailContentQualifierQuery),
		textBlock(batch.Text(), types.GuardrailContentQualifierGuardContent))
	if err != nil {
		return provider.Answer{}, err
	}
	answer, err := j.scored(a)
	if err != nil {
		return provider.Answer{}, err
	}
	if query == "" {
		delete(answer.Scores, normalize.Irrelevant)
	}
	if j.mustGround() && len(answer.Scores.Only([]string{normalize.Ungrounded, normalize.Irrelevant}).Only(j.Categories)) == 0 {
		return provider.Answer{}, outbound.BadAnswer(service, "it has no grounding score: give the guardrail a contextual grounding policy")
	}
	return answer, a.covers(utf16Len(j.req.Context) + utf16Len(sent))
}

// utf16Len is the larger of the two ways in which Bedrock may count characters.
func utf16Len(text string) (units int) {
	for _, r := range text {
		if units++; r > 0xFFFF {
			units++
		}
	}
	return units
}
