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
	isAudio := func(modality *jsontree.Node) bool { return modality.Text() == "audio" }
	switch {
	case streamed != 't' && streamed != 'f' && streamed != 'n':
		return chat, dialect.Invalid("stream must be true or false")
	case slices.ContainsFunc(body.Get("modalities").Items(), isAudio):
		return chat, dialect.Invalid("an answer in audio cannot be checked")
	case streamed == 't' && body.Get("logprobs").Kind() == 't':
		return chat, dialect.Invalid("logprobs cannot be streamed, because they spell out text that is not yet checked")
	case len(body.Get("messages").Items()) == 0:
		return chat, dialect.Invalid("messages must be an array of at least one message")
	}
	chat.Body = body
	chat.Conversation, err = ReadRequest(body)
	return chat, err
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
