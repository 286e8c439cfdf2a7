package openai

import (
	"slices"

	"handrail/internal/conversation"
	"handrail/internal/dialect"
	"handrail/internal/jsontree"
)

// Chat is a request for a chat completion.
type Chat struct {
	Body *jsontree.Node
	*conversation.Conversation
}

// ReadChat reads a request, and refuses one whose answer could not be checked.
func ReadChat(body *jsontree.Node) (chat Chat, err error) {
	streamed := body.Get("stream").Kind()
	switch {
	case streamed != 't' && streamed != 'f' && streamed != 'n':
		return chat, dialect.Invalid("stream must be true or false")
	case len(body.Get("messages").Items()) == 0:
		return chat, dialect.Invalid("messages must be an array of at least one message")
	}
	chat.Body = body
	if chat.Conversation, err = ReadRequest(body); err != nil {
		return chat, err
	}
	isAudio := func(modality *jsontree.Node) bool { return modality.Text() == "audio" }
	if modalities := body.Get("modalities"); slices.ContainsFunc(modalities.Items(), isAudio) {
		chat.Refuse(modalities, dialect.Invalid("an answer in audio cannot be checked"))
	}
	if logprobs := body.Get("logprobs"); streamed == 't' && logprobs.Kind() == 't' {
		const reason = "logprobs cannot be streamed, because they spell out text that is not yet checked"
		chat.Refuse(logprobs, dialect.Invalid(reason))
	}
	return chat, nil
}

// Streamed reports whether the client asked for a stream.
func (c Chat) Streamed() bool { return c.Body.Get("stream").Kind() == 't' }

// Reask adds a rejected answer, and the guidance for a new one, to the request.
func (c Chat) Reask(rejected *Choice, guidance string) {
	messages := c.Body.Get("messages")
	if rejected.original != "" {
		messages.Append(map[string]string{"role": "assistant", "content": rejected.original})
	}
	messages.Append(map[string]string{"role": "user", "content": guidance})
}
