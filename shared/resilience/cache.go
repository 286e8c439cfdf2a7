package resilience

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"handrail/shared/guardrail"
	"handrail/shared/telemetry"
)

// Caching says how long answers are kept, and what they depend on.
type Caching struct {
	// TTL is 5 minutes if zero.
	TTL time.Duration
	// Config is everything but the request that can change the answer, as a
	// value whose JSON shows all of it. Equal ones share their answers.
	Config any
}

const (
	defaultTTL    = 5 * time.Minute
	maxCacheBytes = 8 << 20
)

// Cached returns g remembering its scores and spans. Other result types,
// failures and fallbacks are never kept. A hit has no provider's raw, and is
// marked raw.cached. Put it directly inside [Guard].
func (s *State) Cached(g guardrail.Guardrail, caching Caching) guardrail.Guardrail {
	if caching.TTL == 0 {
		caching.TTL = defaultTTL
	}
	config, err := json.Marshal([]any{caching.TTL, caching.Config, s.Settings})
	if err != nil {
		return g // without a sound key, every check is made afresh
	}
	rule := sha256.Sum256(config)

	return guardrail.Func(func(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
		key := cacheKey(rule, req)
		if result, ok := decodeEntry(s.recall(ctx, key), req.Content); ok {
			note(ctx, func(e *telemetry.Event) { e.Cache = telemetry.CacheHit })
			return result, nil
		}
		note(ctx, func(e *telemetry.Event) { e.Cache = telemetry.CacheMiss })
		result, err := g.Check(ctx, req)
		if err != nil {
			return result, err
		}
		if value, ok := encodeEntry(result, req.Content); ok {
			expires := time.Now().Add(caching.TTL)
			s.keep(key, value, expires)
			s.try(ctx, func(ctx context.Context) error { return s.Store.PutEntry(ctx, key, value, expires) })
		}
		return result, nil
	})
}

// cacheKey names what it leaves out, so that a field added to requests is in.
func cacheKey(rule [sha256.Size]byte, req guardrail.Request) string {
	content := req.Content.JSON()
	req.Content, req.RunID, req.Hop, req.Compact = guardrail.Content{}, "", guardrail.Hop{}, false
	hash := sha256.New()
	fmt.Fprintf(hash, "%d %x ", entryVersion, rule)
	_ = json.NewEncoder(hash).Encode(req) // strings and numbers always encode
	_, _ = io.WriteString(hash, content)
	return hex.EncodeToString(hash.Sum(nil))
}

func (s *State) keep(key string, value []byte, expires time.Time) {
	s.entries.Put(key, value, len(value), expires, maxCacheBytes)
}

// recall looks in memory first, which keeps popular content off the store.
func (s *State) recall(ctx context.Context, key string) []byte {
	found, _ := s.entries.Get(key)
	if found == nil {
		s.try(ctx, func(ctx context.Context) error {
			value, expires, err := s.Store.Entry(ctx, key)
			if err == nil && value != nil && time.Now().Before(expires) {
				s.keep(key, value, expires)
				found = value
			}
			return err
		})
	}
	return found
}
