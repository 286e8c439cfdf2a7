package openai

import (
	"maps"
	"slices"
	"strings"

	"handrail/internal/dialect"
	"handrail/internal/jsontree"
)

// draft is a message whose deltas are still coming.
type draft struct {
	*Choice
	texts map[string]*strings.Builder
	calls []*callDraft
	// byIndex finds a call from the index that its deltas carry.
	byIndex map[int]*callDraft
	legacy  *callDraft
	// parts are the items of a content in list form that are not its text.
	parts *jsontree.Node
}

type callDraft struct {
	call, holder *jsontree.Node
	// argumentsKey is "arguments", or "input" for a custom tool.
	argumentsKey string
	arguments    strings.Builder
}

const errTooManyFields = dialect.BadAnswer("the answer of the upstream is unsupported: a delta has too many fields")

// take merges one member of a delta. Text is joined, since a marker or a private value can be split between deltas.
func (d *draft) take(name string, value *jsontree.Node) error {
	switch {
	case name == "role":
	case name == "tool_calls" && value.Kind() == '[':
		for _, delta := range value.Items() {
			if err := d.takeCall(delta); err != nil {
				return err
			}
		}
	case name == "function_call" && value.Kind() == '{':
		if d.legacy == nil {
			d.legacy = &callDraft{holder: d.Message.Set(name, value), argumentsKey: "arguments"}
		}
		return d.legacy.take(value)
	case name == "tool_calls", name == "function_call", name == Content && value.Kind() != '"':
		return dialect.Unsupported("a delta's content or tool call has the wrong type")
	case len(d.texts) >= mostListed:
		return errTooManyFields
	case value.Kind() == '"' && d.Message.Get(name) == nil:
		if d.texts[name] == nil {
			d.texts[name] = new(strings.Builder)
		}
		d.texts[name].WriteString(value.Text())
	case name == "audio", value.Kind() != '[' && value.Kind() != '{', d.texts[name] != nil,
		d.Message.Get(name) != nil && d.Message.Get(name).Kind() != value.Kind():
		// A number, or a piece of sound, means something only in its own delta.
		if len(d.late) >= mostLate {
			return errTooManyFields
		}
		d.late = append(d.late, jsontree.Of(map[string]any{name: value}))
	case d.Message.Get(name) == nil:
		d.texts[name] = nil
		empty := map[byte]string{'[': "[]", '{': "{}"}[value.Kind()]
		grow(d.Message.Set(name, jsontree.Trusted(empty)), value)
	default:
		grow(d.Message.Get(name), value)
	}
	return nil
}

// takeParts keeps the items of a content in list form that are not text, and returns the text.
func (d *draft) takeParts(content *jsontree.Node) string {
	var text strings.Builder
	for _, part := range content.Items() {
		own := part
		if part.Get("type").Text() == "text" {
			own = part.Get("text")
		}
		if own.Kind() == '"' {
			text.WriteString(own.Text())
			if own.Replace(""); len(part.Children()) <= 2 {
				continue
			}
		}
		if d.parts == nil {
			delta := jsontree.Trusted("{}")
			d.parts, d.late = delta.Set(Content, []any{}), append(d.late, delta)
		}
		appendItem(d.parts, part)
	}
	return text.String()
}

// grow merges the next piece of a value into it, as OpenAI's clients do: strings and lists get longer.
func grow(value, piece *jsontree.Node) {
	switch kind := piece.Kind(); {
	case kind != value.Kind():
		value.Replace(piece)
	case kind == '[':
		for _, item := range piece.Items() {
			appendItem(value, item)
		}
	case kind == '{':
		for name, member := range piece.Members() {
			if old := value.Get(name); old == nil || isWhole(member) {
				value.Set(name, member)
			} else {
				grow(old, member)
			}
		}
	case kind == '"':
		value.Replace(value.Text() + piece.Text())
	default:
		value.Replace(piece)
	}
}

// isWhole reports whether a member is one that deltas repeat, and do not continue.
func isWhole(member *jsontree.Node) bool {
	switch name := member.Name(); name {
	case "type", "id", "role", "status", "format":
		return true
	default:
		return isCiphertext(member.Parent(), name, member)
	}
}

// appendItem adds an item to a list, or joins it to the last if both are pieces of one text.
func appendItem(list, item *jsontree.Node) {
	items, kind := list.Items(), item.Get("type").Text()
	isPiece := kind == "reasoning.text" || kind == "reasoning.summary" || kind == "thinking" || kind == "text"
	if isPiece && len(items) > 0 {
		last := items[len(items)-1]
		sameText := last.Get("type").Text() == kind && last.Get("index").Raw() == item.Get("index").Raw()
		if sameText && last.Get("signature").Text() == "" {
			grow(last, item)
			return
		}
	}
	list.Append(item)
}

func (d *draft) takeCall(delta *jsontree.Node) error {
	index, indexed := indexOf(delta)
	id := delta.Get("id").Text()
	holder, argumentsKey := "function", "arguments"
	if delta.Get("custom") != nil {
		holder, argumentsKey = "custom", "input"
	}
	c := d.byIndex[index]
	// Some servers give every call the index 0, or none, so a new id is a new call.
	if !indexed || c == nil || id != "" && id != c.call.Get("id").Text() {
		if id == "" || len(d.calls) >= mostListed {
			return dialect.Unsupported("a delta belongs to no tool call, or there are too many")
		}
		if delta.Get(holder).Kind() != '{' {
			delta.Set(holder, map[string]any{})
		}
		c = &callDraft{call: delta, holder: delta.Get(holder), argumentsKey: argumentsKey}
		d.calls, d.byIndex[index] = append(d.calls, c), c
	}
	for name, value := range delta.Members() {
		if c.call.Get(name) == nil {
			c.call.Set(name, value) // such as a signature that follows the arguments
		}
	}
	return c.take(delta.Get(holder))
}

func (c *callDraft) take(delta *jsontree.Node) error {
	arguments := delta.Get(c.argumentsKey)
	if arguments != nil && arguments.Kind() != '"' {
		return dialect.Unsupported("a tool call's arguments are not a string")
	}
	c.arguments.WriteString(arguments.Text())
	if name := delta.Get("name").Text(); name != "" {
		c.holder.Set("name", name)
	}
	return nil
}

// close completes the message.
func (d *draft) close() {
	for _, name := range slices.Sorted(maps.Keys(d.texts)) {
		if text := d.texts[name]; text != nil {
			d.Message.Set(name, text.String())
		}
	}
	calls := make([]*jsontree.Node, len(d.calls))
	for i, c := range d.calls {
		c.holder.Set(c.argumentsKey, c.arguments.String())
		c.call.Set("index", i)
		calls[i] = c.call
	}
	if len(calls) > 0 {
		list := d.Message.Set("tool_calls", []any{})
		for _, call := range calls {
			list.Append(call)
		}
	}
	if d.legacy != nil {
		d.legacy.holder.Set("arguments", d.legacy.arguments.String())
	}
	// A check reads a value as it was written, so what has grown is written out first.
	d.Message, d.beside = rewritten(d.Message), rewritten(d.beside)
	for i, delta := range d.late {
		d.late[i] = rewritten(delta)
	}
}

func rewritten(value *jsontree.Node) *jsontree.Node {
	return jsontree.Trusted(string(value.JSON()))
}
