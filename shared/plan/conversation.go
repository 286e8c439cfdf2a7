package plan

// Conversation is how an agent treats a conversation with tools. An agent that has none checks the whole history on
// every turn, and its markers are one-way.
type Conversation struct {
	// Note is added to the application's prompt, to tell the model about markers. If empty, nothing is.
	Note string
	// MaskPrompts masks the application's own prompts, which are otherwise trusted and unchanged.
	MaskPrompts bool
	// SecretsInAnswers restores secrets in the model's prose too, not only in its tool calls.
	SecretsInAnswers bool
	// PromptLeak and Flow are what those two rules do when they fire. Pass turns one off.
	PromptLeak, Flow Action
	// Origins restrict where the values of some arguments may come from.
	Origins []Origin
	// Monitor records what would be masked, cut or halted, and leaves the conversation as it is.
	Monitor bool
}

// Origin says where the value of a tool's argument must have appeared.
type Origin struct {
	Tool, Argument string
	// From lists tools whose results count. The user's messages and the application's prompts always do.
	From []string
}

// Masking is a step's part in a [Conversation]'s reversible masking.
type Masking int

const (
	// NotMasking is any step whose rewrite, if it has one, is final.
	NotMasking Masking = iota
	// MasksData finds values that are restored in answers and tool calls.
	MasksData
	// MasksSecrets finds values that are restored only where that is safe.
	MasksSecrets
)
