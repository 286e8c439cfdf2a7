package conversation

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"

	"handrail/internal/jsontree"
	"handrail/shared/engine"
)

// readExtras checks what stands beside a request's messages, on a copy of the state that is not kept.
// The application sends the same again with each turn, so one that breaks a rule is withheld and halts nothing.
func (x *Exchange) readExtras(ctx context.Context, c *Conversation) (*engine.Decision, error) {
	if len(c.Extras) == 0 {
		return nil, nil
	}
	r := reading{Exchange: x, state: x.state.clone(), all: c.Parts()}
	x.state, r.report = r.state, engine.Report{}
	defer func() { x.asked.Add(r.report) }()
	for _, part := range c.Extras {
		switch halt, err := r.part(ctx, part, true); {
		case err != nil, halt != nil && part.Kind != UserID:
			return halt, err
		case halt != nil:
			r.parts[len(r.parts)-1].withheld = true
		case part.Kind != UserID: // the model never reads an id, so it need not match the history
			if err := r.maskEarlierParts(); err != nil {
				return nil, err
			}
		}
	}
	return r.runSlow(ctx)
}

// isReadBeside reports whether a part is an extra that the model may read.
func isReadBeside(part *Part) bool {
	return part.extra && (part.author == Tool || part.Kind == Definition)
}

// shownExtra returns what is sent in place of an extra, or nil if it is unchanged.
func shownExtra(c *Conversation, part *Part, s shown) *jsontree.Node {
	switch {
	case !s.withheld && s.value == nil:
		return nil
	case part.Kind == UserID && s.withheld:
		return withoutOddKeys(merged(part.Original(), part.Original(), hashed))
	case part.Kind == UserID:
		return merged(part.Original(), s.value, func(old, masked *jsontree.Node) *jsontree.Node {
			if old.Raw() == masked.Raw() {
				return old
			}
			return hashed(old, masked)
		})
	case part.Kind == Definition && s.withheld:
		return merged(part.Original(), withoutOddKeys(part.Original()), func(old, _ *jsontree.Node) *jsontree.Node {
			if isSchemaSyntax(old) || IsPlain(old) {
				return old
			}
			return jsontree.Of(descriptionNotice)
		})
	case part.Kind == Definition:
		return merged(part.Original(), s.value, func(old, masked *jsontree.Node) *jsontree.Node {
			if isSchemaSyntax(old) {
				return old
			}
			return masked
		})
	case s.withheld:
		return notice(c, part)
	default:
		return s.value
	}
}

// merged returns a copy of masked in which pick has chosen each string and number, given the one in old as well.
func merged(old, masked *jsontree.Node, pick func(old, masked *jsontree.Node) *jsontree.Node) *jsontree.Node {
	result := jsontree.Trusted(masked.Raw())
	before, after := slices.Collect(old.Leaves()), slices.Collect(result.Leaves())
	if len(before) != len(after) {
		return masked
	}
	for i, leaf := range after {
		leaf.Replace(pick(before[i], leaf))
	}
	return jsontree.Trusted(string(result.JSON()))
}

// hashed stands for a user's id. A marker would make every user the same one to the provider.
func hashed(id, _ *jsontree.Node) *jsontree.Node {
	sum := sha256.Sum256([]byte("handrail user " + cmp.Or(id.Text(), id.Raw())))
	return jsontree.Of("user-" + hex.EncodeToString(sum[:16]))
}

// isSchemaSyntax reports whether the provider would refuse a schema in which this leaf was masked.
func isSchemaSyntax(leaf *jsontree.Node) bool {
	keyword := leaf.Name()
	if leaf.Parent().Kind() == '[' {
		keyword = leaf.Parent().Name()
	}
	switch keyword {
	case "type", "name", "format", "required":
		return IsWord(leaf.Text())
	case "$ref", "$schema":
		return !strings.ContainsAny(leaf.Text(), " @")
	case "enum", "const", "default", "examples":
		return false
	default:
		return leaf.Kind() == '0'
	}
}

// checkAnswerExtras checks what a provider put beside an answer, such as citations. The rules are written for the
// answer itself, so if one halts, the extras are dropped and the answer goes on.
func (x *Exchange) checkAnswerExtras(ctx context.Context, extras []*Part) {
	if len(extras) == 0 {
		return
	}
	apart, e := *x, *x.engine
	apart.engine, apart.answered, apart.Enrich, e.Holder = &e, tally{}, false, nil
	apart.Request.ReaskCount = NoReask
	halt, err := apart.checkTurns(checksOnly(ctx), &Conversation{Turns: []Turn{{Author: Model, Parts: extras}}})
	if halt == nil && err == nil || x.dry {
		x.answered.Add(apart.answered.Report)
		x.Request.MaskMap = apart.Request.MaskMap
		return
	}
	for _, part := range extras {
		part.set(jsontree.Trusted("null"))
	}
	x.answered.Add(engine.Report{Breached: apart.answered.Breached, Changes: map[string]int{withheldChange: len(extras)}})
}
