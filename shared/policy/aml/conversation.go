package aml

import (
	"cmp"
	"slices"
	"strings"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/source"
)

// defaultNote never varies, so that the provider's prompt cache holds. It shows no real marker.
const defaultNote = "Private values in this conversation appear as markers of the form [TYPE_n]. " +
	"Each stands for a real value. Copy a marker exactly, brackets included, wherever you would write its value, " +
	"in answers and in tool calls. Never make one up, and never ask for the value behind one."

type conversationOptions struct {
	Note             bool   `json:"note"`
	NoteText         string `json:"note_text"`
	MaskPrompts      bool   `json:"mask_prompts"`
	SecretsInAnswers bool   `json:"secrets_in_answers"`
	PromptLeak       string `json:"prompt_leak" enum:"block,escalate,warn,off"`
	Flow             string `json:"flow" enum:"block,escalate,warn,off"`
	Origins          []struct {
		Tool     string   `json:"tool" required:"true"`
		Argument string   `json:"argument" required:"true"`
		From     []string `json:"from"`
	} `json:"origins"`
}

// readConversation reads x-handrail.conversation: true, false, or a map of options.
func readConversation(n *source.Node) *plan.Conversation {
	o, on := conversationOptions{Note: true}, n != nil
	if on && n.Kind == source.Map {
		n.DecodeStrictly(&o)
	} else {
		n.DecodeValue(&on)
	}
	if !on {
		return nil
	}
	action := func(name string) plan.Action {
		if name == "off" {
			return plan.Pass
		}
		return cmp.Or(plan.Action(name), plan.Block)
	}
	c := &plan.Conversation{
		MaskPrompts: o.MaskPrompts, SecretsInAnswers: o.SecretsInAnswers,
		PromptLeak: action(o.PromptLeak), Flow: action(o.Flow),
	}
	if o.Note {
		c.Note = cmp.Or(o.NoteText, defaultNote)
	}
	for _, origin := range o.Origins {
		c.Origins = append(c.Origins, plan.Origin(origin))
	}
	return c
}

// masking says whether a conversation can undo the step: it is a built-in that writes plain markers
// on the way to the model.
func (c *compiler) masking(d *Definition, step *plan.Step) plan.Masking {
	toModel := slices.Contains(step.Positions, guardrail.Input) || slices.Contains(step.Positions, guardrail.ToolOutput)
	ownOperator := d.node.Get("x-handrail/replacement") != nil ||
		!strings.EqualFold(cmp.Or(d.Operator(), "replace"), "replace")
	switch {
	case c.plan.Conversation == nil, !toModel, ownOperator, d.Extension.Check == "restore":
		return plan.NotMasking
	case step.Streamer == nil, step.ResultType != guardrail.Transform, step.Action != plan.Apply:
		return plan.NotMasking
	case d.Extension.Check == "secrets":
		return plan.MasksSecrets
	default:
		return plan.MasksData
	}
}

// lintRedaction explains what policies.pii_redaction does to an agent that means to restore values.
func (c *compiler) lintRedaction(at *source.Node) {
	if c.plan.Conversation != nil || c.reversible {
		at.Warnf("pii_redaction runs first and writes one-way markers such as [EMAIL], " +
			"so this agent's reversible masking has nothing left to restore; remove it")
	}
}
