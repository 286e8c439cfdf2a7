package openai

import (
	"cmp"
	"slices"
	"strings"

	"handrail/internal/conversation"
	"handrail/internal/jsontree"
)

// isIdentity reports whether a member names the end user to the provider.
func isIdentity(name string) bool {
	return name == "user" || name == "safety_identifier" || name == "prompt_cache_key" || name == "metadata"
}

// readParameters reads the members of a request that are not among those already read.
func (r *Reader) readParameters(body *jsontree.Node, read []string) {
	var identities []*jsontree.Node
	for name, value := range body.Members() {
		r.skipOddKey(value)
		switch {
		case name == "model", slices.Contains(read, name):
		case isIdentity(name):
			identities = append(identities, value)
		case isSetting(name):
			if holdsProse(value) {
				r.Skip(value)
			}
		default:
			r.readParameter(name, value)
		}
	}
	for _, value := range identities {
		r.AddExtra(conversation.Application, conversation.Part{Kind: conversation.UserID, Value: value})
	}
	format := body.Get("response_format")
	if kind := format.Get("type").Text(); kind == "json_schema" || kind == "json_object" {
		r.Schemas[""] = cmp.Or(format.Get("json_schema").Get("schema"), jsontree.Trusted("{}"))
	}
}

func (r *Reader) readParameter(name string, value *jsontree.Node) {
	switch name {
	case "response_format", "text", "output_format", "output_config", "guided_json", "structured_outputs":
		r.AddExtra(conversation.Application, conversation.Part{Kind: conversation.Definition, Value: value})
	case "stop", "stop_sequences", "web_search_options", "guided_choice", "guided_regex", "guided_grammar", "grammar":
		r.AddExtra(conversation.Application, conversation.Part{Kind: conversation.Setting, Value: value})
	default:
		// It may be anyone's text and the model may read it, as it does Cohere's and vLLM's documents.
		if value.Kind() != '0' || !conversation.IsPlain(value) {
			r.AddExtra(conversation.Tool, conversation.Part{Kind: conversation.Other, Value: value})
		}
	}
}

// isSetting reports whether a member only steers the model's server or a gateway, which a marker would break.
func isSetting(name string) bool {
	switch name {
	case "stream", "stream_options", "n", "seed", "random_seed", "temperature", "top_p", "top_k", "min_p",
		"frequency_penalty", "presence_penalty", "logit_bias", "logprobs", "top_logprobs", "stop_token_ids",
		"max_tokens", "max_completion_tokens", "max_output_tokens", "modalities", "audio", "verbosity",
		"tool_choice", "function_call", "parallel_tool_calls", "reasoning", "reasoning_effort", "thinking",
		"store", "service_tier", "prompt_cache_retention", "cache_control", "safety_settings", "include", "usage",
		"previous_response_id", "conversation", "container", "cached_content", "encoding_format", "dimensions":
		return true
	case "provider", "models", "route", "transforms", "fallbacks", "anthropic_version", "anthropic_beta",
		"api_key", "api_base", "api_version", "base_url", "extra_headers", "mcp_servers", "data_sources":
		return true // these choose a server and sign in to it
	default:
		return false
	}
}

// holdsProse reports whether a value has a sentence or an email address, which no setting needs.
func holdsProse(value *jsontree.Node) bool {
	const mostWords, longestName = 4, 48
	for _, text := range []string{value.Name(), value.Text()} {
		_, host, _ := strings.Cut(text, "@")
		unspaced := len(text) > longestName && strings.ContainsFunc(text, func(r rune) bool { return r > '~' })
		if unspaced || strings.Contains(host, ".") || len(strings.Fields(text)) > mostWords {
			return true
		}
	}
	return slices.ContainsFunc(value.Children(), holdsProse)
}

// skipOddKey lists a member whose key may itself be text, since only its value is checked.
func (r *Reader) skipOddKey(member *jsontree.Node) {
	if !conversation.IsWord(member.Name()) {
		r.Skip(member)
	}
}
