package conversation

import (
	"slices"
	"strconv"

	"handrail/internal/conversation/mask"
	"handrail/internal/jsontree"
	"handrail/shared/engine"
)

// state is what the first turns of a conversation have shown the model. It is built part by part, and depends on
// nothing but those turns, so the next request can carry on from it. One that is in the cache is never changed.
type state struct {
	vault *mask.Vault
	// parts has one entry for each part of those turns.
	parts []shown
	turns int
	// learned is how many of the vault's values every part has been masked for.
	learned int
	// question is what the model last asked, which says what a bare answer is.
	question string
	// cuts are the passages that were cut out.
	cuts    []cut
	maskMap string
	report  engine.Report
	// unsure says that some check failed or fell back, so the same turns could come out otherwise.
	unsure bool
	bytes  int
}

// shown is one part as the model sees it.
type shown struct {
	// value is nil if the part is unchanged.
	value *jsontree.Node
	// words is nil for a part that is never masked again.
	words mask.Words
	// withheld says that a notice stands in place of the whole part.
	withheld bool
	// suspect are its passages that were cut out or scored as doubtful, as they were written.
	suspect []string
}

// cut is a passage that was cut out, and the text on each side of it.
type cut struct{ before, passage, after string }

func (s *state) clone() *state {
	next := *s
	next.vault, next.parts, next.cuts = s.vault.Clone(), slices.Clone(s.parts), slices.Clip(s.cuts)
	next.report = engine.Report{}
	next.report.Add(s.report)
	return &next
}

// size counts what s shares with earlier states too, since it may outlive them.
func (s *state) size() int {
	const perPart = 256
	return s.bytes + s.vault.Size() + perPart*len(s.parts)
}

// resume returns the state of the most turns of c that the cache has, and the key for all of them.
func (x *Exchange) resume(c *Conversation) (*state, key) {
	req := x.Request
	h := newHasher("state", req.Feature, req.Context, req.MaskMap,
		strconv.FormatBool(x.TrustPrompts), strconv.FormatBool(x.Enrich))
	defer h.release()
	keys := make([]key, len(c.Turns)+1)
	keys[0] = key{x.registered, h.sum()}
	for i, turn := range c.Turns {
		h.data = append(h.data, byte(turn.Author))
		for _, part := range turn.Parts {
			h.data = strconv.AppendBool(append(h.data, byte(part.Kind)), part.Signed)
			h.write(part.Tool, part.Original().Raw())
		}
		keys[i+1] = key{x.registered, h.sum()}
	}
	for _, k := range slices.Backward(keys) {
		if s, found := recall[*state](k); found {
			return s, keys[len(c.Turns)]
		}
	}
	return &state{vault: mask.NewVault(), maskMap: req.MaskMap}, keys[len(c.Turns)]
}
