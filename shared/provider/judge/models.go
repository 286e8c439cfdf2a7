package judge

import (
	"cmp"
	"context"
	"net/http"

	"github.com/aws/aws-sdk-go-v2/service/bedrockruntime"
	"github.com/aws/aws-sdk-go-v2/service/bedrockruntime/types"

	"handrail/shared/outbound"
	"handrail/shared/provider"
	"handrail/shared/provider/bedrock"
	"handrail/shared/provider/openai"
)

// No request sets a sampling parameter or forces a tool: recent models refuse both.

const schemaName = "ratings"

type object = map[string]any

// blocks is a list of content blocks. Thinking may come first, and has no text of its own.
type blocks []struct {
	Text string `json:"text"`
}

func (b blocks) text() (text string) {
	for _, block := range b {
		text += block.Text
	}
	return text
}

func (j judge) anthropic(ctx context.Context) (model, error) {
	key, err := provider.Key(ctx, j.spec, j.Key, "ANTHROPIC_API_KEY")
	if err != nil {
		return nil, err
	}
	call := outbound.Call{
		Service: "Anthropic",
		URL:     provider.URL(cmp.Or(provider.Setting(j.Endpoint, "ANTHROPIC_BASE_URL"), "https://api.anthropic.com"), "/v1", "/messages"),
		Header:  http.Header{"X-Api-Key": {key}, "Anthropic-Version": {"2023-06-01"}},
	}
	return func(ctx context.Context, message string) (reply, error) {
		var answer struct {
			Content blocks `json:"content"`
			Stop    string `json:"stop_reason"`
		}
		body, err := call.JSON(ctx, object{
			"model":         cmp.Or(j.Model, "claude-haiku-4-5"),
			"max_tokens":    j.MaxTokens,
			"system":        j.rubric.prompt,
			"messages":      []object{{"role": "user", "content": message}},
			"output_config": object{"format": object{"type": "json_schema", "schema": j.rubric.schema}},
		}, &answer)
		return reply{service: call.Service, text: answer.Content.text(), stop: answer.Stop, body: body}, err
	}, nil
}

func (j judge) openAI(ctx context.Context) (model, error) {
	call := outbound.Call{Service: "the OpenAI-compatible API", URL: openai.URL(j.Endpoint, "/chat/completions")}
	// A definition's own endpoint may be anybody's server, so it never gets the key to OpenAI.
	if j.Key != nil || j.Endpoint == "" {
		key, err := provider.Key(ctx, j.spec, j.Key, "OPENAI_API_KEY")
		if err != nil {
			return nil, err
		}
		call.Header = http.Header{"Authorization": {"Bearer " + key}}
	}
	maxTokens := "max_completion_tokens"
	if j.LegacyMaxTokens {
		maxTokens = "max_tokens"
	}
	return func(ctx context.Context, message string) (reply, error) {
		var answer struct {
			Choices []struct {
				Message struct{ Content, Refusal string } `json:"message"`
				Stop    string                            `json:"finish_reason"`
			} `json:"choices"`
		}
		body, err := call.JSON(ctx, object{
			"model":           j.Model,
			maxTokens:         j.MaxTokens,
			"messages":        []object{{"role": "system", "content": j.rubric.prompt}, {"role": "user", "content": message}},
			"response_format": object{"type": "json_schema", "json_schema": object{"name": schemaName, "strict": true, "schema": j.rubric.schema}},
		}, &answer)
		r := reply{service: call.Service, body: body}
		if len(answer.Choices) > 0 {
			choice := answer.Choices[0]
			if r.text, r.stop = choice.Message.Content, choice.Stop; choice.Message.Refusal != "" {
				r.stop = "refusal"
			}
		}
		return r, err
	}, nil
}

func (j judge) converse(ctx context.Context, message string) (reply, error) {
	input := &bedrockruntime.ConverseInput{
		ModelId:         &j.Model,
		System:          []types.SystemContentBlock{&types.SystemContentBlockMemberText{Value: j.rubric.prompt}},
		Messages:        []types.Message{{Role: types.ConversationRoleUser, Content: []types.ContentBlock{&types.ContentBlockMemberText{Value: message}}}},
		InferenceConfig: &types.InferenceConfiguration{MaxTokens: new(int32(j.MaxTokens))},
		OutputConfig: &types.OutputConfig{TextFormat: &types.OutputFormat{
			Type: types.OutputFormatTypeJsonSchema,
			Structure: &types.OutputFormatStructureMemberJsonSchema{
				Value: types.JsonSchemaDefinition{Name: new(schemaName), Schema: new(string(j.rubric.schema))},
			},
		}},
	}
	var answer struct {
		Output struct{ Message struct{ Content blocks } } `json:"output"`
		Stop   string                                     `json:"stopReason"`
	}
	body, err := bedrock.Call(ctx, j.bedrock, (*bedrockruntime.Client).Converse, input, &answer,
		bedrock.InRegionOf(j.Model))
	return reply{service: "Bedrock", text: answer.Output.Message.Content.text(), stop: answer.Stop, body: body}, err
}
