// Package judge asks a language model to score text against criteria written in
// plain language. A refusal or an answer that was cut off is a failure.
package judge

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"handrail/normalize"
	"handrail/shared/guardrail"
	"handrail/shared/outbound"
	"handrail/shared/provider"
	"handrail/shared/provider/bedrock"
)

const (
	defaultMaxChars = 40_000
	// A model's thinking counts towards the cap.
	defaultMaxTokens = 4096
)

// The APIs that a judge can speak.
const (
	anthropicAPI = "anthropic"
	openAIAPI    = "openai"
	bedrockAPI   = "bedrock"
)

// options configures the judge backend.
type options struct {
	provider.Common
	API    string               `json:"api" enum:"anthropic,openai,bedrock"`
	Model  string               `json:"model"`
	Key    *guardrail.SecretRef `json:"key"`
	Region string               `json:"region"`
	// Criteria are all judged in one call. With none, the common harms are.
	Criteria []Criterion `json:"criteria"`
	// Context tells the judge what the application is for.
	Context string `json:"context"`
	// Grounding shows the judge the request's context, as source text.
	Grounding bool `json:"grounding"`
	MaxChars  int  `json:"max_chars" min:"500"`
	MaxTokens int  `json:"max_tokens" min:"16" max:"128000"`
	// LegacyMaxTokens is for OpenAI-compatible servers that refuse max_completion_tokens.
	LegacyMaxTokens bool `json:"legacy_max_tokens"`
}

// Backend returns the judge backend.
func Backend() guardrail.Backend {
	return guardrail.WithOptions(provider.Backend("judge", guardrail.Score), func(spec guardrail.Spec, o options) (guardrail.Guardrail, error) {
		commonErr := o.Prepare("", o.Key)
		rubric, err := newRubric(o)
		o.MaxTokens = cmp.Or(o.MaxTokens, defaultMaxTokens)
		return judge{spec, o, rubric, &bedrock.Client{Region: o.Region, Endpoint: o.Endpoint}}, errors.Join(commonErr, err)
	})
}

type judge struct {
	spec guardrail.Spec
	options
	rubric  rubric
	bedrock *bedrock.Client
}

// reply is a model's answer, whichever API carried it.
type reply struct {
	service string
	text    string
	// stop is why the model stopped, in the API's own word.
	stop string
	body []byte
}

// model sends one message under the rubric.
type model func(ctx context.Context, message string) (reply, error)

func (j judge) Check(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
	texts, err := req.Content.Texts(j.spec.ContentTypes...)
	if err != nil {
		return guardrail.Result{}, err
	}
	var source string
	if j.Grounding {
		if source = req.Context; strings.TrimSpace(source) == "" {
			return guardrail.Result{}, guardrail.ErrNoContext
		}
	}
	ask, err := j.model(ctx)
	if err != nil {
		return guardrail.Result{}, err
	}
	batches := provider.Pack(texts, cmp.Or(j.MaxChars, defaultMaxChars))
	return j.Score(ctx, provider.Calls(batches, func(ctx context.Context, batch provider.Batch) (provider.Answer, error) {
		r, err := ask(ctx, evidence(req.Position, source, batch.Text()))
		if err != nil {
			return provider.Answer{}, err
		}
		scores, err := j.read(r)
		if err != nil {
			return provider.Answer{}, outbound.BadAnswer(r.service, "%v", err)
		}
		return provider.Answer{Scores: scores, Raw: j.Raw(r.body, maskProse(r.text))}, nil
	}))
}

func (j judge) model(ctx context.Context) (model, error) {
	fromSettings := strings.ToLower(cmp.Or(provider.Setting("", "JUDGE_API"), anthropicAPI))
	api := strings.ToLower(cmp.Or(j.API, fromSettings))
	if api == fromSettings { // the setting's model belongs to the setting's API
		j.Model = provider.Setting(j.Model, "JUDGE_MODEL")
	}
	if j.Model == "" && api != anthropicAPI {
		return nil, guardrail.Errorf(guardrail.Misconfigured, "the judge needs a model: set JUDGE_MODEL or the option model")
	}
	switch api {
	case anthropicAPI:
		return j.anthropic(ctx)
	case openAIAPI:
		return j.openAI(ctx)
	case bedrockAPI:
		return j.converse, nil
	}
	return nil, guardrail.Errorf(guardrail.Misconfigured, "JUDGE_API must be anthropic, openai or bedrock")
}

// read looks at the stop reason first, because a refusal or a cut-off arrives as a 200.
func (j judge) read(r reply) (normalize.Scores, error) {
	switch r.stop {
	case "end_turn", "stop":
		return j.rubric.scores(r.text)
	case "refusal", "content_filter", "content_filtered", "guardrail_intervened":
		return nil, errors.New("the model declined to judge the text")
	case "max_tokens", "length":
		return nil, errors.New("it was cut off: raise max_tokens")
	case "model_context_window_exceeded":
		return nil, errors.New("it was cut off: lower max_chars")
	}
	return nil, errors.New("the model did not finish its answer")
}

// maskProse hides a model's thinking, which quotes the text, and keeps its verdict.
func maskProse(verdict string) provider.Mask {
	prose := provider.MaskKeys("thinking", "reasoning", "reasoning_content", "summary", "text", "content")
	return func(key, value string) string {
		if value == verdict {
			return value
		}
		return prose(key, value)
	}
}
