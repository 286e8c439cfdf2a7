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
}

type callDraft struct {
	call, holder *jsontree.Node
	// argumentsKey is "arguments", or "input" for a custom tool.
	argumentsKey string
	arguments    strings.Builder
}

// take merges one member of a delta. Strings and arrays grow; any other way of merging would be a guess.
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
	case len(d.texts) >= mostListed:
		return dialect.Unsupported("a delta has too many fields")
	case value.Kind() == '"' && name != "tool_calls" && name != "function_call":
		if d.texts[name] == nil {
			d.texts[name] = new(strings.Builder)
		}
		d.texts[name].WriteString(value.Text())
	case value.Kind() == '[' && name != "content" && name != "function_call":
		if d.Message.Get(name) == nil {
			d.texts[name] = nil
			d.Message.Set(name, []any{})
		}
		for _, item := range value.Items() {
			appendItem(d.Message.Get(name), item)
		}
	case value.Kind() == '{' && name != Content && name != "tool_calls" && holdsOpaque(value):
		d.Message.Set(name, value) // a signature, which comes whole
	default:
		return dialect.Unsupported("a delta has a field that is not text or a tool call")
	}
	return nil
}

// appendItem joins the pieces of one reasoning detail, since a marker can be split between them.
func appendItem(list, item *jsontree.Node) {
	items := list.Items()
	if kind := item.Get("type").Text(); len(items) > 0 && (kind == "reasoning.text" || kind == "reasoning.summary") {
		last := items[len(items)-1]
		if last.Get("type").Text() == kind && last.Get("index").Raw() == item.Get("index").Raw() && last.Get("signature").Text() == "" {
			for name, value := range item.Members() {
				if name == "text" || name == "summary" {
					last.Set(name, last.Get(name).Text()+value.Text())
				} else {
					last.Set(name, value)
				}
			}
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
}
