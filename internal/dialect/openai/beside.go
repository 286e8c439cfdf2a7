package openai

import (
	"slices"
	"strings"

	"handrail/internal/conversation"
	"handrail/internal/jsontree"
)

// This file is the members that a provider adds to a completion or to a choice, such as citations.

// isStandard reports whether a member of a completion or a choice is one that the dialect itself writes.
func isStandard(name string) bool {
	switch name {
	case "id", "object", "created", "model", "system_fingerprint", "service_tier", "choices", "usage", "handrail",
		"index", "message", "delta", "logprobs", "finish_reason":
		return true
	default:
		return name == "obfuscation" // it pads one chunk, and the chunks are cut afresh
	}
}

// spellsText reports whether a member holds the answer token by token. No check can read that, so it goes on
// only if the answer is unchanged.
func spellsText(name string) bool {
	return strings.HasSuffix(name, "logprobs") || strings.HasSuffix(strings.TrimSuffix(name, "s"), "token_id")
}

// isStatus reports whether a member says how the answer was served.
func isStatus(name string) bool {
	switch name {
	case "provider", "type", "role", "stop_reason", "native_finish_reason", "matched_stop", "seed", "timings", "time_info",
		"x_groq", "prompt_filter_results", "content_filter_results", "content_filter_offsets":
		return true
	default:
		return false
	}
}

// ReadBeside reads the provider's own members of a completion or a choice, but for those already read.
func (r *Reader) ReadBeside(object *jsontree.Node, read ...string) {
	for name, value := range object.Members() {
		r.skipOddKey(value)
		switch {
		case isStandard(name), spellsText(name), slices.Contains(read, name):
		case isStatus(name) && !holdsProse(value), value.Kind() == '0' && conversation.IsPlain(value):
		default:
			r.AddExtra(conversation.Model, conversation.Part{Kind: conversation.Other, Value: value})
		}
	}
}

// DropTokens clears the members of a completion or a choice that spell out its text as it was.
func DropTokens(object *jsontree.Node) {
	for name, value := range object.Members() {
		if spellsText(name) {
			value.Replace(nil)
		}
	}
}

// keepBeside gathers in kept the provider's own members of a chunk or of its choice. Most are said once or
// repeated whole, so the last wins, but a list that is no repeat grows, and so does a choice's copy of its text.
func keepBeside(kept, from *jsontree.Node) error {
	for name, value := range from.Members() {
		switch old := kept.Get(name); {
		case isStandard(name):
		case old == nil && len(kept.Children()) >= mostListed:
			return errTooManyFields
		case old == nil:
			kept.Set(name, value)
		case value.Kind() == '[' && old.Kind() == '[' && (spellsText(name) || !startsWith(value, old)),
			name == "text" && value.Kind() == '"':
			grow(old, value)
		case value.Raw() != "{}" && value.Raw() != `""`:
			old.Replace(value)
		}
	}
	return nil
}

func startsWith(list, start *jsontree.Node) bool {
	count := len(start.Items())
	return count <= len(list.Items()) &&
		slices.EqualFunc(list.Items()[:count], start.Items(), func(a, b *jsontree.Node) bool { return a.Raw() == b.Raw() })
}

// withBeside returns the JSON of an object that the dialect writes, and after its members those of the provider.
func withBeside(object any, from *jsontree.Node) *jsontree.Node {
	whole := jsontree.Of(object)
	for _, member := range from.Children() {
		if !isStandard(member.Name()) {
			whole.Set(member.Name(), member)
		}
	}
	return whole
}
