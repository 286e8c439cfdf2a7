package conversation

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/binary"
	"slices"
	"sync"
	"time"

	"handrail/internal/lru"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// The cache is the process's, so its bound holds however many agents and reloads there are. Everything in it is a pure
// function of its key, and nothing that failed or fell back goes in, so it never changes a verdict.
var cache lru.Cache[key, any]

const (
	maxCacheBytes = 48 << 20
	// A state holds private values, so it is kept for less time than a result.
	stateLifetime, resultLifetime = 10 * time.Minute, time.Hour
)

type key struct {
	plan *plan.Plan
	sum  [16]byte
}

// mac has a key that is new in each process. Its sums never leave the process, so nobody can make two texts collide.
// GMAC is used because it reads a long history several times as fast as HMAC.
var mac = sync.OnceValue(func() cipher.AEAD {
	secret := make([]byte, 16)
	rand.Read(secret)
	block, _ := aes.NewCipher(secret) // the key's size is right
	aead, _ := cipher.NewGCM(block)
	return aead
})

// hasher makes a keyed hash of some strings.
type hasher struct{ data []byte }

var hashers = sync.Pool{New: func() any { return new(hasher) }}

func newHasher(texts ...string) *hasher {
	h, _ := hashers.Get().(*hasher)
	h.data = h.data[:0]
	h.write(texts...)
	return h
}

func (h *hasher) write(texts ...string) {
	for _, text := range texts {
		h.data = append(binary.AppendUvarint(h.data, uint64(len(text))), text...)
	}
}

// sum returns the hash of all that was written, which then stands in for it.
func (h *hasher) sum() [16]byte {
	var nonce [12]byte
	size := len(h.data)
	h.data = mac().Seal(h.data, nonce[:], nil, h.data[:size:size]) // one nonce will do, as nothing is encrypted
	sum := [16]byte(h.data[size:])
	h.data = append(h.data[:0], sum[:]...)
	return sum
}

func (h *hasher) release() { hashers.Put(h) }

func (x *Exchange) keyOf(texts ...string) key {
	h := newHasher(texts...)
	defer h.release()
	return key{x.registered, h.sum()}
}

func remember(k key, value any, bytes int, lifetime time.Duration) {
	cache.Put(k, value, bytes, time.Now().Add(lifetime), maxCacheBytes)
}

func recall[T any](k key) (value T, found bool) {
	stored, _ := cache.Get(k)
	value, found = stored.(T)
	return value, found
}

// remembering is a step's guardrail behind the cache.
type remembering struct {
	x     *Exchange
	inner guardrail.Guardrail
	// step tells this step from the plan's others.
	step string
	// findingsOnly drops a transform's content, for a caller that does its own rewriting.
	findingsOnly bool
}

// remembered is a result with its content as JSON, since a tree takes many times the room.
type remembered struct {
	result  guardrail.Result
	content string
}

func (x *Exchange) remembering(step *plan.Step) remembering {
	id := step.ID + "\n" + step.Origin + "\n" + step.Backend + "\n" + step.Condition
	return remembering{x: x, inner: step.Guardrail, step: id}
}

func (g remembering) Check(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
	return g.check(ctx, req, true)
}

// check asks the guardrail, unless mayRecall is set and it has already answered the same request.
func (g remembering) check(ctx context.Context, req guardrail.Request, mayRecall bool) (guardrail.Result, error) {
	label := ""
	if fields := req.Content.Fields(); len(fields) == 1 {
		label = fields[0].Name
	}
	k := g.x.keyOf("result", g.step, string(req.Position), req.Tool, req.Feature, req.Context, label, req.Content.JSON())
	if kept, found := recall[remembered](k); found && mayRecall && req.MaskMap == "" {
		return kept.restore(req.Content)
	}
	result, err := g.inner.Check(ctx, req)
	if err != nil || result.Failure != nil {
		return result, err
	}
	if g.findingsOnly {
		result.Content = req.Content
	}
	// A rewrite is kept as JSON, which would lose the text that was read from a document.
	rewritesFile := result.Type == guardrail.Transform && !g.findingsOnly && req.Content.Has(guardrail.Document)
	if result.Fallback == nil && result.MaskMap+req.MaskMap == "" && !rewritesFile {
		kept := remembered{result: result.WithoutText()}
		kept.result.Attempts, kept.result.Findings = 0, slices.Clone(result.Findings)
		if result.Type == guardrail.Transform && result.Content.JSON() != req.Content.JSON() {
			kept.content = result.Content.JSON()
		}
		const perResult, perFinding = 768, 160
		size := perResult + perFinding*max(len(result.Findings), len(result.Locations)) + len(kept.content)
		remember(k, kept, size, resultLifetime)
	}
	return result, nil
}

func (kept remembered) restore(sent guardrail.Content) (result guardrail.Result, err error) {
	result = kept.result
	result.Findings = slices.Clone(result.Findings)
	switch {
	case kept.content != "":
		result.Content, err = guardrail.ParseContent([]byte(kept.content))
	case result.Type == guardrail.Transform:
		result.Content = sent
	}
	return result, err
}
